/** Brings the kernel's tables in line with the book, and sends only what differs. */

import { isDeepStrictEqual } from 'node:util';
import type { ClockLine } from '../../shared/clock';
import { NO_CLOCK, type ClockId, type CompiledRule } from '../../shared/precedence';
import type { Context } from '../context';
import type { DataPlane, KernelClock, Settings } from '../kernel/types';

function sameClock(one: KernelClock, other: KernelClock | undefined): boolean {
  return (
    one.line === other?.line &&
    one.earlierLine === other.earlierLine &&
    one.real === other.real &&
    one.inherit === other.inherit &&
    one.ownerUid === other.ownerUid &&
    one.barrier === other.barrier
  );
}

export class Publisher {
  // What the kernel holds. Undefined is not known: an earlier daemon wrote it, or a write failed.
  private readonly clocks = new Map<ClockId, KernelClock | undefined>();
  private readonly cgroups = new Map<bigint, ClockId | undefined>();
  private rules: readonly CompiledRule[] | undefined;
  private settings: Settings | undefined;

  constructor(
    private readonly context: Context,
    private readonly plane: DataPlane,
  ) {
    const { clockIds, cgroupIds } = plane.listEntries();
    for (const id of clockIds) this.clocks.set(id, undefined);
    for (const inode of cgroupIds) this.cgroups.set(inode, undefined);
    // The store may have missed these ids, and a process may yet pick one up.
    for (const id of clockIds) context.book.reserveId(id);
  }

  /** `earlierLines` maps a line whose anchor is still ahead to the one to follow until then. */
  async publish(earlierLines?: ReadonlyMap<ClockLine, ClockLine>): Promise<void> {
    const { rules, clocks } = this.context.book.tables();
    const changed = [...clocks.values()]
      .map((clock) => {
        const earlierLine = earlierLines?.get(clock.line);
        return earlierLine ? { ...clock, earlierLine } : clock;
      })
      .filter((clock) => !sameClock(clock, this.clocks.get(clock.id)));
    for (const { id } of changed) this.clocks.set(id, undefined);
    if (changed.length > 0) await this.plane.putClocks(changed);
    for (const clock of changed) this.clocks.set(clock.id, clock);
    await this.publishSettings();
    if (!isDeepStrictEqual(rules, this.rules)) await this.plane.setRules(rules);
    this.rules = rules;
    this.publishCgroups();
  }

  /** Deletes the clocks that have left the book. Call when processes have been taken off them. */
  async retire(): Promise<void> {
    const { clocks } = this.context.book.tables();
    const gone = [...this.clocks.keys()].filter((id) => !clocks.has(id));
    for (const id of gone) this.clocks.set(id, undefined);
    if (gone.length > 0) await this.plane.deleteClocks(gone);
    for (const id of gone) this.clocks.delete(id);
  }

  private async publishSettings(): Promise<void> {
    const { state, book, recorder } = this.context;
    const { criteria, allowSetuid } = book.tables();
    const needs = recorder.needs();
    const observeAll = needs.observeAll || state.get('enabled')?.observeAll === true;
    const watchCalls = state.get('enabled')?.watchCalls === true;
    const settings = { ...needs, observeAll, watchCalls, criteria, allowSetuid };
    if (!isDeepStrictEqual(settings, this.settings)) await this.plane.setSettings(settings);
    this.settings = settings;
  }

  private publishCgroups(): void {
    const wanted = new Map(
      this.context.book.from('cgroup').map(({ id, origin }) => [origin.inode, id]),
    );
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
