/** All that users have set: clocks, rules, criteria and permissions. A change gives a new book. */

import { CRITERIA, mayReach, NO_CLOCK } from '../../shared/precedence';
import type { ClockId, Criteria, Subject, Tables } from '../../shared/precedence';
import type { Permissions } from '../../shared/protocol/control';
import { recordOf } from '../../shared/records';
import { Refusal } from '../../shared/refusal';
import { didYouMean, nearestWord } from '../../shared/text/nearest';
import { quoted } from '../../shared/text/printable';
import type { Timing } from '../../shared/time/readings';
import { isFrom } from './clock';
import type { Clock, KernelClock, NamedClock, Origin, RuleOrigin } from './clock';
import { makesLeaps, NO_TIMELINE, type TimelineId } from './timelines';
import { REAL_TIMING } from './timing';

export interface RuleSet {
  readonly file: string;
  readonly loadedAtNs: bigint;
  /** Each rule is kept with its clock. */
  readonly clockIds: readonly ClockId[];
}

export interface BookContents {
  readonly clocks: ReadonlyMap<ClockId, Clock>;
  readonly namedClocks: ReadonlyMap<string, NamedClock>;
  readonly ruleSet: RuleSet | null;
  readonly criteria: Criteria;
  readonly permissions: Permissions;
  readonly nextClockId: ClockId;
}

/** What precedence and the kernel take from a book. */
export interface KernelTables extends Tables {
  readonly clocks: ReadonlyMap<ClockId, KernelClock>;
  /** The timing whose pace each keeps. */
  readonly timelines: ReadonlyMap<TimelineId, Timing>;
}

export class ClockBook {
  static readonly EMPTY = new ClockBook({
    clocks: new Map(),
    namedClocks: new Map(),
    ruleSet: null,
    criteria: recordOf(CRITERIA, () => true),
    permissions: { control: false, logging: false, setuid: false },
    nextClockId: 1,
  });

  private compiled: KernelTables | undefined;

  constructor(readonly contents: BookContents) {}

  get(id: ClockId): Clock | undefined {
    return this.contents.clocks.get(id);
  }

  all(): Clock[] {
    return [...this.contents.clocks.values()];
  }

  from<Source extends Origin['source']>(source: Source): Clock<Origin & { source: Source }>[] {
    return this.all().filter((clock) => isFrom(source, clock));
  }

  /** A clock and those that it covers, nearest first. */
  chain(id: ClockId): Clock[] {
    const chain = new Set<Clock>();
    for (let clock = this.get(id); clock && !chain.has(clock); clock = this.get(clock.outerId)) {
      chain.add(clock);
    }
    return [...chain];
  }

  /** For each, the clock that would show if all of them were taken away. */
  uncoveredWithout(ids: readonly ClockId[]): Map<ClockId, ClockId> {
    const going = new Set(ids);
    const survivor = (id: ClockId): ClockId =>
      this.chain(id).find((clock) => !going.has(clock.id))?.id ?? NO_CLOCK;
    return new Map(ids.map((id) => [id, survivor(id)]));
  }

  ofCgroup(inode: bigint): Clock | undefined {
    return this.from('cgroup').find(({ origin }) => origin.inode === inode);
  }

  rules(): Clock<RuleOrigin>[] {
    const ids = this.contents.ruleSet?.clockIds ?? [];
    return ids.map((id) => this.get(id)).filter((clock) => isFrom('rule', clock));
  }

  named(name: string): NamedClock {
    const { namedClocks } = this.contents;
    const named = namedClocks.get(name);
    if (named !== undefined) return named;
    const nearest = nearestWord(name, namedClocks.keys());
    throw new Refusal(
      'no-such-clock',
      `There is no clock named ${quoted(name)}.`,
      nearest === undefined
        ? 'List them with "hourglass clocks", or make one with "hourglass clocks create".'
        : didYouMean(nearest),
    );
  }

  allNamed(): NamedClock[] {
    return [...this.contents.namedClocks.values()];
  }

  followersOf(name: string): Clock[] {
    return this.all().filter((clock) => clock.setting.name === name);
  }

  /** `counts` has the number of processes on each clock. */
  readersOf(name: string, counts: ReadonlyMap<ClockId, number>): number {
    return this.followersOf(name).reduce((sum, { id }) => sum + (counts.get(id) ?? 0), 0);
  }

  /** Undefined for a rule whose named clock does not exist. */
  timingOf({ setting }: Pick<Clock, 'setting'>): Timing | undefined {
    if (setting.name === undefined) return setting.timing;
    const timing = this.contents.namedClocks.get(setting.name)?.timing;
    return timing && setting.files ? { ...timing, files: setting.files } : timing;
  }

  /** Those of the named clocks, and of the clocks that keep their own time. */
  timings(): Timing[] {
    const own = this.all().flatMap(({ setting }) => setting.timing ?? []);
    return [...own, ...this.allNamed().map(({ timing }) => timing)];
  }

  /** What a process with this clock reads. */
  timingAt(id: ClockId): Timing {
    const clock = this.get(id);
    return (clock && this.timingOf(clock)) ?? REAL_TIMING;
  }

  isPrivate(id: ClockId): boolean {
    return this.tables().clocks.get(id)?.real === false;
  }

  /** Whether the clock exists, and the process is on its side of the privilege boundary. */
  reaches(id: ClockId, subject: Subject): boolean {
    const { clocks, allowSetuid } = this.tables();
    const clock = clocks.get(id);
    return clock !== undefined && mayReach(clock, subject, allowSetuid);
  }

  tables(): KernelTables {
    return (this.compiled ??= this.compile());
  }

  with(changes: Partial<BookContents>): ClockBook {
    return new ClockBook({ ...this.contents, ...changes });
  }

  /** Keeps ids that are in use from being given out. */
  reserving(ids: readonly ClockId[]): ClockBook {
    const nextClockId = ids.reduce((next, id) => Math.max(next, id + 1), this.contents.nextClockId);
    return this.with({ nextClockId });
  }

  /** Adds or replaces them. A new clock takes `nextClockId` or a later id. */
  withClocks(changed: readonly Clock[]): ClockBook {
    if (changed.length === 0) return this;
    const clocks = new Map(this.contents.clocks);
    for (const clock of changed) {
      const hasTimeline = clock.setting.timing?.warp ?? clocks.get(clock.id)?.timeline;
      clocks.set(clock.id, hasTimeline ? { ...clock, timeline: clock.id } : clock);
    }
    return this.with({ clocks }).reserving(changed.map(({ id }) => id));
  }

  /** A clock that covered one of them then covers what that one did. */
  withoutClocks(ids: readonly ClockId[]): ClockBook {
    const uncovered = this.uncoveredWithout(ids);
    const clocks = new Map<ClockId, Clock>();
    for (const clock of this.all().filter(({ id }) => !uncovered.has(id))) {
      const outerId = uncovered.get(clock.outerId);
      clocks.set(clock.id, outerId === undefined ? clock : { ...clock, outerId });
    }
    return this.with({ clocks });
  }

  /** Each that is warped or `skipped` is given a timeline, unless it has one. */
  withNamed(changed: readonly NamedClock[], { skipped = false } = {}): ClockBook {
    const namedClocks = new Map(this.contents.namedClocks);
    let { nextClockId } = this.contents;
    for (const named of changed) {
      const lacksTimeline = !named.timeline && (skipped || named.timing.warp !== undefined);
      namedClocks.set(named.name, lacksTimeline ? { ...named, timeline: nextClockId++ } : named);
    }
    return this.with({ namedClocks, nextClockId });
  }

  withoutNamed(name: string): ClockBook {
    const namedClocks = new Map(this.contents.namedClocks);
    namedClocks.delete(name);
    return this.with({ namedClocks });
  }

  /** Drops all that is tied to running processes. Named clocks are not, but their timelines are. */
  withoutProcesses(): ClockBook {
    const named = this.allNamed().map(({ timeline, ...clock }) => ({ ...clock, elevationId: 0 }));
    return this.with({ clocks: new Map(), ruleSet: null }).withNamed(named);
  }

  private compile(): KernelTables {
    const clocks = this.all().flatMap((clock) => this.toKernel(clock) ?? []);
    return {
      criteria: this.contents.criteria,
      allowSetuid: this.contents.permissions.setuid,
      rules: this.rules().map(({ id, origin }) => ({ ...origin.pattern, clockId: id })),
      clocks: new Map(clocks.map((clock) => [clock.id, clock])),
      timelines: this.timelines(),
    };
  }

  private timelines(): Map<TimelineId, Timing> {
    const timelines = new Map<TimelineId, Timing>();
    for (const { timeline, setting } of this.all()) {
      if (timeline && setting.timing) timelines.set(timeline, setting.timing);
    }
    for (const { timeline, timing } of this.allNamed()) {
      if (timeline) timelines.set(timeline, timing);
    }
    return timelines;
  }

  /** A clock is root's only if no other user can move it. */
  private toKernel(clock: Clock): KernelClock | undefined {
    const timing = this.timingOf(clock);
    if (timing === undefined) return undefined;
    const { name } = clock.setting;
    const named = name === undefined ? undefined : this.contents.namedClocks.get(name);
    const { ownerUid, elevationId } =
      clock.setterUid === 0 && named !== undefined
        ? named
        : { ownerUid: clock.setterUid, elevationId: clock.elevationId };
    const inherit = isFrom('rule', clock) && clock.origin.inherit;
    const real = timing.state === 'real';
    const { line, history, files } = timing;
    const pace = {
      warped: timing.warp !== undefined,
      timeline: (named ?? clock).timeline ?? NO_TIMELINE,
      leaps: makesLeaps(timing),
    };
    return { id: clock.id, line, ...pace, history, files, real, inherit, ownerUid, elevationId };
  }
}
