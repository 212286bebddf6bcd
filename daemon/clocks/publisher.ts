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
    one.ownerUid === other.ownerUid &&
    one.barrier === other.barrier
  );
}

export class Publisher {
  private readonly clocks = new Map<ClockId, KernelClock>();
  private cgroups = new Map<bigint, ClockId>();
  private rules: readonly CompiledRule[] | undefined;
  private settings: Settings | undefined;

  constructor(
    private readonly context: Context,
    private readonly plane: DataPlane,
  ) {}

  /** `earlierLines` maps a line whose anchor is still ahead to the one to follow until then. */
  async publish(earlierLines?: ReadonlyMap<ClockLine, ClockLine>): Promise<void> {
    const { rules, clocks } = this.context.book.tables();
    const changed = [...clocks.values()]
      .map((clock) => {
        const earlierLine = earlierLines?.get(clock.line);
        return earlierLine ? { ...clock, earlierLine } : clock;
      })
      .filter((clock) => !sameClock(clock, this.clocks.get(clock.id)));
    if (changed.length > 0) await this.plane.putClocks(changed);
    for (const clock of changed) this.clocks.set(clock.id, clock);
    await this.publishSettings();
    // A clock's id stands for its rule's pattern too.
    const sameRules =
      rules.length === this.rules?.length &&
      rules.every((rule, index) => rule.clockId === this.rules?.[index]?.clockId);
    if (!sameRules) this.plane.setRules(rules);
    this.rules = rules;
    this.publishCgroups();
  }

  /** Deletes the clocks that have left the book. Call when processes have been taken off them. */
  async retire(): Promise<void> {
    const { clocks } = this.context.book.tables();
    const gone = [...this.clocks.keys()].filter((id) => !clocks.has(id));
    if (gone.length > 0) await this.plane.deleteClocks(gone);
    for (const id of gone) this.clocks.delete(id);
  }

  private async publishSettings(): Promise<void> {
    const { state, book, recorder } = this.context;
    const { criteria, allowSetuid } = book.tables();
    const needs = recorder.needs();
    const observeAll = needs.observeAll || state.get('enabled')?.observeAll === true;
    const settings = { ...needs, observeAll, criteria, allowSetuid };
    if (!isDeepStrictEqual(settings, this.settings)) await this.plane.setSettings(settings);
    this.settings = settings;
  }

  private publishCgroups(): void {
    const wanted = new Map(
      this.context.book.from('cgroup').map(({ id, origin }) => [origin.inode, id]),
    );
    for (const inode of new Set([...this.cgroups.keys(), ...wanted.keys()])) {
      const id = wanted.get(inode);
      if (id !== this.cgroups.get(inode)) this.plane.setCgroupClock(inode, id ?? NO_CLOCK);
    }
    this.cgroups = wanted;
  }
}
