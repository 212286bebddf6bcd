/** What each kind of change means for the candidates of running processes. */

import { matchRules, NO_CLOCK, passedOn, type ClockId } from '../../shared/precedence';
import type { ClockBook } from '../clocks/book';
import { sessionOf, type Clock, type SessionOrigin } from '../clocks/clock';
import { ancestorsOf, treesOf } from '../processes/family';
import { isSameProcess, type KernelProcess } from '../processes/process';
import type { Revision, Situation } from './plan';
import { sessionClocks } from './session-clocks';

/** Only the tables have changed, so each process chooses again among the candidates that it has. */
export const KEEP_CANDIDATES: Revision = () => () => undefined;

function chainIds(book: ClockBook, id: ClockId): Set<ClockId> {
  return new Set(book.chain(id).map((clock) => clock.id));
}

/** False where a closer clock than those in `covered` holds the process. */
function isOpenTo(covered: ReadonlySet<ClockId>, process: KernelProcess, book: ClockBook): boolean {
  const { ancestor } = process.judgement.candidates;
  return covered.has(ancestor) || !book.reaches(ancestor, process);
}

/**
 * A session's members and their descendants, but for those under a closer clock than the setter.
 */
export function sessionRevision(
  clock: Clock<SessionOrigin>,
  setter: KernelProcess,
  book: ClockBook,
): Revision {
  const { sessionId } = clock.origin;
  const isMember = (process: KernelProcess): boolean => process.sessionId === sessionId;
  const ofSession = new Set(sessionClocks(book, sessionId).map(({ id }) => id));
  const covered = chainIds(book, setter.judgement.candidates.ancestor);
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
      const affected =
        ofSession.has(ancestor) || (tree.has(process.pid) && isOpenTo(covered, process, book));
      if (!affected) return undefined;
      if (!book.reaches(clock.id, process)) {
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
export function processRevision(
  clock: Clock,
  root: KernelProcess,
  tree: boolean,
  book: ClockBook,
): Revision {
  const covered = chainIds(book, clock.id);
  return (processes) => {
    const isRoot = (process: KernelProcess): boolean => isSameProcess(process, root);
    const descendants = tree ? treesOf(processes, isRoot) : new Set<number>();
    return (process) => {
      const affected =
        isRoot(process) || (descendants.has(process.pid) && isOpenTo(covered, process, book));
      return affected && book.reaches(clock.id, process) ? { ancestor: clock.id } : undefined;
    };
  };
}

/** Hands the processes of each removed clock to the one that it covered. */
export function uncoverRevision(
  uncovered: ReadonlyMap<ClockId, ClockId>,
  among?: (processes: readonly KernelProcess[]) => ReadonlySet<number>,
): Revision {
  return (processes) => {
    const pids = among?.(processes);
    return (process) => {
      const ancestor = uncovered.get(process.judgement.candidates.ancestor);
      return ancestor === undefined || pids?.has(process.pid) === false ? undefined : { ancestor };
    };
  };
}

/** Takes clocks out of the book, and hands their processes to the clocks that they covered. */
export function planRemoval(
  book: ClockBook,
  ids: readonly ClockId[],
): { book: ClockBook; revision: Revision } {
  return { book: book.withoutClocks(ids), revision: uncoverRevision(book.uncoveredWithout(ids)) };
}

export type CgroupFacts = Pick<Situation, 'book' | 'pidsInCgroup'>;

/** The clock of each process's nearest attached cgroup. */
export function cgroupClocks({ book, pidsInCgroup }: CgroupFacts): Map<number, ClockId> {
  const outermostFirst = book
    .from('cgroup')
    .sort((one, other) => one.origin.path.length - other.origin.path.length);
  return new Map(
    outermostFirst.flatMap(({ id, origin }) => pidsInCgroup(origin.path).map((pid) => [pid, id])),
  );
}

export function cgroupRevision(facts: CgroupFacts): Revision {
  return () => {
    const clocks = cgroupClocks(facts);
    return (process) => {
      const cgroup = clocks.get(process.pid) ?? NO_CLOCK;
      return cgroup === process.judgement.candidates.cgroup ? undefined : { cgroup };
    };
  };
}

/** The loaded rules, as if they had been in force all along. */
export function rulesRevision(book: ClockBook): Revision {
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

/** Where two revisions name the same candidate, the second has its way. */
export function bothRevisions(first: Revision, second: Revision): Revision {
  return (processes) => {
    const [reviseFirst, reviseSecond] = [first(processes), second(processes)];
    return (process, decided) => {
      const [one, other] = [reviseFirst(process, decided), reviseSecond(process, decided)];
      return (one ?? other) && { ...one, ...other };
    };
  };
}
