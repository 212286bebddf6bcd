/** Brings the kernel's tables in line with the book, and sends only what differs. */

import { isDeepStrictEqual } from 'node:util';
import { NO_CLOCK, type ClockId, type CompiledRule } from '../../shared/precedence';
import type { ClockBook } from '../clocks/book';
import type { KernelClock } from '../clocks/clock';
import { kernelTimeline, type KernelTimeline, type TimelineId } from '../clocks/timelines';
import type { Retiming } from '../clocks/timing';
import type { KernelTableWriter, Settings, TableEntries } from '../kernel/types';
import type { LogNeeds } from '../logs/logs';
import type { DaemonValues } from '../store/format';

export function kernelSettings(
  book: ClockBook,
  enabled: DaemonValues['enabled'],
  needs: LogNeeds,
): Settings {
  const { criteria, allowSetuid } = book.tables();
  const observeAll = needs.observeAll || enabled?.observeAll === true;
  return { ...needs, observeAll, watchCalls: enabled?.watchCalls === true, criteria, allowSetuid };
}

function sameClock(one: KernelClock, other: KernelClock | undefined): boolean {
  return (
    one.line === other?.line &&
    one.earlierLine === other.earlierLine &&
    one.warped === other.warped &&
    one.timeline === other.timeline &&
    one.leaps === other.leaps &&
    one.history === other.history &&
    one.files === other.files &&
    one.real === other.real &&
    one.inherit === other.inherit &&
    one.ownerUid === other.ownerUid &&
    one.elevationId === other.elevationId
  );
}

export class Publisher {
  // What the kernel holds. Undefined is not known: an earlier daemon wrote it, or a write failed.
  private readonly clocks = new Map<ClockId, KernelClock | undefined>();
  private readonly timelines = new Map<TimelineId, KernelTimeline | undefined>();
  private readonly cgroups = new Map<bigint, ClockId | undefined>();
  private rules: readonly CompiledRule[] | undefined;
  private settings: Settings | undefined;

  constructor(
    private readonly plane: KernelTableWriter,
    { clockIds, timelineIds, cgroupIds }: TableEntries,
    private readonly wantedSettings: () => Settings,
  ) {
    for (const id of clockIds) this.clocks.set(id, undefined);
    for (const id of timelineIds) this.timelines.set(id, undefined);
    for (const inode of cgroupIds) this.cgroups.set(inode, undefined);
  }

  /** A change of pace has a line whose anchor is still ahead, and one to follow until then. */
  async publish(book: ClockBook, retiming?: Retiming): Promise<void> {
    const { rules, clocks } = book.tables();
    const { earlierLine, wasWarped } = retiming ?? {};
    this.publishTimelines(book, retiming);
    const changed = [...clocks.values()]
      .map((clock) =>
        earlierLine && clock.line === retiming?.timing.line
          ? { ...clock, earlierLine, wasWarped }
          : clock,
      )
      .filter((clock) => !sameClock(clock, this.clocks.get(clock.id)));
    for (const { id } of changed) this.clocks.set(id, undefined);
    if (changed.length > 0) await this.plane.putClocks(changed);
    for (const clock of changed) this.clocks.set(clock.id, clock);
    await this.publishSettings();
    if (!isDeepStrictEqual(rules, this.rules)) await this.plane.setRules(rules);
    this.rules = rules;
    this.publishCgroups(book);
  }

  /** Deletes the clocks and timelines that have left the book, once their processes have too. */
  async retire(book: ClockBook): Promise<void> {
    const { clocks, timelines } = book.tables();
    const gone = [...this.clocks.keys()].filter((id) => !clocks.has(id));
    for (const id of gone) this.clocks.set(id, undefined);
    if (gone.length > 0) await this.plane.deleteClocks(gone);
    for (const id of gone) this.clocks.delete(id);
    const ended = [...this.timelines.keys()].filter((id) => !timelines.has(id));
    this.plane.deleteTimelines(ended);
    for (const id of ended) this.timelines.delete(id);
  }

  private publishTimelines(book: ClockBook, retiming?: Retiming): void {
    const changed = [...book.tables().timelines]
      .map(([id, timing]) => kernelTimeline(id, timing, retiming))
      .filter((timeline) => !isDeepStrictEqual(timeline, this.timelines.get(timeline.id)));
    for (const { id } of changed) this.timelines.set(id, undefined);
    this.plane.putTimelines(changed);
    for (const timeline of changed) this.timelines.set(timeline.id, timeline);
  }

  private async publishSettings(): Promise<void> {
    const settings = this.wantedSettings();
    if (!isDeepStrictEqual(settings, this.settings)) await this.plane.setSettings(settings);
    this.settings = settings;
  }

  private publishCgroups(book: ClockBook): void {
    const wanted = new Map(book.from('cgroup').map(({ id, origin }) => [origin.inode, id]));
    // Those that go come first, since the table may be full.
    for (const inode of this.cgroups.keys()) {
      if (wanted.has(inode)) continue;
      this.plane.setCgroupClock(inode, NO_CLOCK);
      this.cgroups.delete(inode);
    }
    for (const [inode, id] of wanted) {
      if (id !== this.cgroups.get(inode)) this.plane.setCgroupClock(inode, id);
      this.cgroups.set(inode, id);
    }
  }
}
