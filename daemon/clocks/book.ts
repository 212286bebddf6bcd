/** All clocks and rules, and the tables that precedence and the kernel take from them. */

import { NO_CLOCK, type ClockId, type CompiledRule, type Tables } from '../../shared/precedence';
import { Refusal } from '../../shared/refusal';
import { nearestWord } from '../../shared/text/nearest';
import { quoted } from '../../shared/text/printable';
import type { KernelClock } from '../kernel/types';
import type { RuleSet, State } from '../store/state';
import { isFrom, type Clock, type NamedClock, type Origin, type RuleOrigin } from './clock';
import { REAL_TIMING, type Timing } from './timing';

type ClockTables = Pick<Tables, 'rules'> & { readonly clocks: ReadonlyMap<ClockId, KernelClock> };

export class ClockBook {
  private compiled: ClockTables | undefined;

  constructor(private readonly state: State) {}

  get(id: ClockId): Clock | undefined {
    return this.state.clocks.get(id);
  }

  all(): Clock[] {
    return this.state.clocks.values();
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

  newId(): ClockId {
    const id = this.state.get('nextClockId');
    this.state.set('nextClockId', id + 1);
    return id;
  }

  /** Keeps `newId` from giving out an id that was in use. */
  reserveId(id: ClockId): void {
    if (id >= this.state.get('nextClockId')) this.state.set('nextClockId', id + 1);
  }

  put(clock: Clock): void {
    this.state.clocks.set(clock.id, clock);
    this.compiled = undefined;
  }

  /** For each, the clock that would show if all of them were taken away. */
  uncoveredWithout(ids: readonly ClockId[]): Map<ClockId, ClockId> {
    const going = new Set(ids);
    const survivor = (id: ClockId): ClockId =>
      this.chain(id).find((clock) => !going.has(clock.id))?.id ?? NO_CLOCK;
    return new Map(ids.map((id) => [id, survivor(id)]));
  }

  /** Returns, for each, the clock that it uncovers. */
  remove(ids: readonly ClockId[]): Map<ClockId, ClockId> {
    const uncovered = this.uncoveredWithout(ids);
    for (const id of ids) this.state.clocks.delete(id);
    for (const clock of this.all()) {
      const outerId = uncovered.get(clock.outerId);
      if (outerId !== undefined) this.put({ ...clock, outerId });
    }
    this.compiled = undefined;
    return uncovered;
  }

  removeAll(): void {
    this.state.forgetProcesses();
    this.compiled = undefined;
  }

  named(name: string): NamedClock {
    const named = this.state.namedClocks.get(name);
    if (named !== undefined) return named;
    const nearest = nearestWord(name, this.state.namedClocks.keys());
    throw new Refusal(
      'no-such-clock',
      `There is no clock named ${quoted(name)}.`,
      nearest === undefined
        ? 'List them with "hourglass clocks", or make one with "hourglass clocks create".'
        : `Did you mean ${quoted(nearest)}?`,
    );
  }

  allNamed(): NamedClock[] {
    return this.state.namedClocks.values();
  }

  putNamed(named: NamedClock): void {
    this.state.namedClocks.set(named.name, named);
    this.compiled = undefined;
  }

  removeNamed(name: string): void {
    this.state.namedClocks.delete(name);
    this.compiled = undefined;
  }

  followersOf(name: string): Clock[] {
    return this.all().filter((clock) => clock.setting.name === name);
  }

  /** Undefined for a rule whose named clock does not exist. */
  timingOf({ setting }: Pick<Clock, 'setting'>): Timing | undefined {
    return setting.name === undefined
      ? setting.timing
      : this.state.namedClocks.get(setting.name)?.timing;
  }

  /** What a process with this clock reads. */
  timingAt(id: ClockId): Timing {
    const clock = this.get(id);
    return (clock && this.timingOf(clock)) ?? REAL_TIMING;
  }

  isPrivate(id: ClockId): boolean {
    return this.tables().clocks.get(id)?.real === false;
  }

  rules(): Clock<RuleOrigin>[] {
    const ids = this.state.get('ruleSet')?.clockIds ?? [];
    return ids.map((id) => this.get(id)).filter((clock) => isFrom('rule', clock));
  }

  setRules(ruleSet: RuleSet | null): void {
    this.state.set('ruleSet', ruleSet);
    this.compiled = undefined;
  }

  /** A clock is root's only if no other user can move it. */
  toKernel(clock: Clock): KernelClock | undefined {
    const timing = this.timingOf(clock);
    if (timing === undefined) return undefined;
    const { name } = clock.setting;
    const named = name === undefined ? undefined : this.state.namedClocks.get(name);
    const { ownerUid, barrier } =
      clock.setterUid === 0 && named !== undefined
        ? named
        : { ownerUid: clock.setterUid, barrier: clock.barrier };
    const inherit = isFrom('rule', clock) && clock.origin.inherit;
    const real = timing.state === 'real';
    return { id: clock.id, line: timing.line, real, inherit, ownerUid, barrier };
  }

  tables(): Omit<Tables, 'clocks'> & ClockTables {
    const { rules, clocks } = (this.compiled ??= this.compile());
    const { setuid } = this.state.get('permissions');
    return { rules, clocks, criteria: this.state.get('criteria'), allowSetuid: setuid };
  }

  private compile(): ClockTables {
    const clocks = this.all().flatMap((clock) => this.toKernel(clock) ?? []);
    const rules = this.rules().map(({ id, origin }): CompiledRule => ({
      ...origin.pattern,
      clockId: id,
    }));
    return { rules, clocks: new Map(clocks.map((clock) => [clock.id, clock])) };
  }
}
