/** What each command means for the candidates of running processes. */

import {
  matchRules,
  mayReach,
  NO_CLOCK,
  passedOn,
  type ClockId,
  type Tables,
} from '../../shared/precedence';
import type { ClockBook } from '../clocks/book';
import { sessionOf, type Clock, type SessionOrigin } from '../clocks/clock';
import { pidsUnder } from '../host/cgroups';
import type { KernelProcess } from '../kernel/types';
import { ancestorsOf, treesOf, type Plan } from './decide';
import { isSameProcess } from './table';

export function reaches(id: ClockId, process: KernelProcess, tables: Tables): boolean {
  const clock = tables.clocks.get(id);
  return clock !== undefined && mayReach(clock, process, tables.allowSetuid);
}

/** A session's members and their descendants, but for those under a closer clock than the setter. */
export function sessionPlan(
  clock: Clock<SessionOrigin>,
  setter: KernelProcess,
  book: ClockBook,
  tables: Tables = book.tables(),
): Plan {
  const { sessionId } = clock.origin;
  const isMember = (process: KernelProcess): boolean => process.sessionId === sessionId;
  const sessionClocks = book.from('setdate').filter((other) => sessionOf(other) === sessionId);
  const ofSession = new Set(sessionClocks.map(({ id }) => id));
  const covered = new Set(book.chain(setter.judgement.candidates.ancestor).map(({ id }) => id));
  return (processes) => {
    const tree = treesOf(processes, isMember);
    // On sudo's own terminal, the shell that started the setter is no member.
    const starters = new Set(ancestorsOf(setter, processes).map(({ pid }) => pid));
    for (const member of processes.filter(isMember)) {
      const held = book.get(member.judgement.candidates.ancestor);
      if (held !== undefined && sessionOf(held) !== sessionId) covered.add(held.id);
    }
    return (process) => {
      const { ancestor } = process.judgement.candidates;
      const uncovered = covered.has(ancestor) || !reaches(ancestor, process, tables);
      const affected = ofSession.has(ancestor) || (tree.has(process.pid) && uncovered);
      if (!affected) return undefined;
      if (!reaches(clock.id, process, tables)) {
        // One that may not read it still hands it on to those that may, if it loses nothing by it.
        const handsOn = isMember(process) || starters.has(process.pid);
        return handsOn && book.get(ancestor) === undefined ? { ancestor: clock.id } : undefined;
      }
      // The leader holds it at step 4 as well, so the session keeps it while step 3 is off.
      return isMember(process) ? { ancestor: clock.id, sid: clock.id } : { ancestor: clock.id };
    };
  };
}

/** One process, or with `tree` its descendants too, but for those under a closer clock. */
export function processPlan(
  clock: Clock,
  root: KernelProcess,
  tree: boolean,
  book: ClockBook,
): Plan {
  const covered = new Set(book.chain(clock.id).map(({ id }) => id));
  return (processes) => {
    const tables = book.tables();
    const isRoot = (process: KernelProcess): boolean => isSameProcess(process, root);
    const descendants = tree ? treesOf(processes, isRoot) : new Set<number>();
    return (process) => {
      const { ancestor } = process.judgement.candidates;
      const uncovered = covered.has(ancestor) || !reaches(ancestor, process, tables);
      const affected = isRoot(process) || (descendants.has(process.pid) && uncovered);
      return affected && reaches(clock.id, process, tables) ? { ancestor: clock.id } : undefined;
    };
  };
}

/** Hands the processes of each removed clock to the one that it covered. */
export function uncoverPlan(
  uncovered: ReadonlyMap<ClockId, ClockId>,
  among?: (processes: readonly KernelProcess[]) => ReadonlySet<number>,
): Plan {
  return (processes) => {
    const pids = among?.(processes);
    return (process) => {
      const ancestor = uncovered.get(process.judgement.candidates.ancestor);
      return ancestor === undefined || pids?.has(process.pid) === false ? undefined : { ancestor };
    };
  };
}

/** The clock of each process's nearest attached cgroup. */
export function cgroupClocks(book: ClockBook): Map<number, ClockId> {
  const outermostFirst = book
    .from('cgroup')
    .sort((one, other) => one.origin.path.length - other.origin.path.length);
  return new Map(
    outermostFirst.flatMap(({ id, origin }) => pidsUnder(origin.path).map((pid) => [pid, id])),
  );
}

export function cgroupPlan(book: ClockBook): Plan {
  return () => {
    const clocks = cgroupClocks(book);
    return (process) => {
      const cgroup = clocks.get(process.pid) ?? NO_CLOCK;
      return cgroup === process.judgement.candidates.cgroup ? undefined : { cgroup };
    };
  };
}

/** The loaded rules, as if they had been in force all along. */
export function reevaluatePlan(book: ClockBook): Plan {
  const tables = book.tables();
  const loaded = new Set(tables.rules.map((rule) => rule.clockId));
  return () => (process, decided) => {
    const parent = decided.get(process.parentPid);
    const offered = parent && passedOn(parent.judgement, tables);
    const offeredBefore = parent && passedOn(parent.process.judgement, tables);
    const inherited = (step: 'ialways' | 'irule'): ClockId => {
      const own = process.judgement.candidates[step];
      // What did not come from the parent came from an ancestor that has gone, and still counts.
      if (loaded.has(own) && own !== offeredBefore?.[step]) return own;
      return offered?.[step] ?? NO_CLOCK;
    };
    const matched = matchRules(tables.rules, process);
    return { ...matched, ialways: inherited('ialways'), irule: inherited('irule') };
  };
}

/** Where two plans name the same candidate, the second has its way. */
export function bothPlans(first: Plan, second: Plan): Plan {
  return (processes) => {
    const [reviseFirst, reviseSecond] = [first(processes), second(processes)];
    return (process, decided) => {
      const [one, other] = [reviseFirst(process, decided), reviseSecond(process, decided)];
      return (one ?? other) && { ...one, ...other };
    };
  };
}
