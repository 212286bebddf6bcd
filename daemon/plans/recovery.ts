/** Works out the clocks of processes that ran on, or started, while nothing watched them. */

import { choose, matchRules, NO_CANDIDATES, NO_CLOCK, passedOn } from '../../shared/precedence';
import { STEPS, type Candidates, type Identity } from '../../shared/precedence';
import { recordOf } from '../../shared/records';
import { ID_COLUMNS } from '../../shared/rules/rule';
import type { ClockBook } from '../clocks/book';
import { sessionOf } from '../clocks/clock';
import { savedOf, type SavedProcesses } from '../processes/saved';
import type { Plan, Revision, Situation } from './plan';
import { cgroupClocks, type CgroupFacts } from './revisions';
import { endSessions } from './session-clocks';

const HIGHEST_ELEVATION_ID = 2 ** 32 - 1;

export interface RecoveryPlan extends Plan {
  /** To be stored along with the book, whose elevation ids they share. */
  readonly saved: SavedProcesses;
}

/** Found while running, a script that env started goes by its interpreter's name. */
function isUnchanged(saved: Identity, process: Identity): boolean {
  const program = saved.interpreter ?? saved.program;
  return program === process.program && ID_COLUMNS.every((id) => saved[id] === process[id]);
}

/** For each step, the first source that has a candidate. */
function firstOf(...sources: (Partial<Candidates> | undefined)[]): Candidates {
  return recordOf(STEPS, (step) => sources.find((source) => source?.[step])?.[step] ?? NO_CLOCK);
}

function recoveryRevision(facts: CgroupFacts, allSaved: SavedProcesses): Revision {
  const tables = facts.book.tables();
  const latestOfSession = new Map(
    facts.book.from('setdate').map((clock) => [sessionOf(clock), clock.id]),
  );
  return () => {
    const cgroups = cgroupClocks(facts);
    return (process, decided) => {
      const own = process.judgement.candidates;
      const cgroup = cgroups.get(process.pid) ?? NO_CLOCK;
      const rules = (): Partial<Candidates> => matchRules(tables.rules, process);
      const saved = savedOf(allSaved, process);
      if (saved !== undefined) {
        const unchanged = isUnchanged(saved, process);
        // A privileged program that it has started since is an elevation of its own.
        const keepsElevation = unchanged || !process.privileged;
        const elevationId = (keepsElevation && saved.elevationId) || process.elevationId;
        const before = { ...NO_CANDIDATES, ...saved.candidates };
        if (unchanged) return { ...before, cgroup, elevationId };
        const handedOn = passedOn(choose(before, { ...process, ...saved }, tables), tables);
        return { ...firstOf(own, handedOn), ...rules(), cgroup, elevationId };
      }
      const parent = decided.get(process.parentPid);
      const elevationId =
        (!process.privileged && parent?.process.elevationId) || process.elevationId;
      // An orphan's parent says nothing of its ancestry, but its session does.
      const ofSession = { ancestor: latestOfSession.get(process.sessionId) };
      const inherited = parent && { ...passedOn(parent.judgement, tables), sid: NO_CLOCK };
      return { ...firstOf(own, inherited, ofSession), ...rules(), cgroup, elevationId };
    };
  };
}

/** The kernel counts elevations up from 1 again, so the stored ones move to the far end. */
function renumberElevations(book: ClockBook, saved: SavedProcesses): [ClockBook, SavedProcesses] {
  const ids = new Map([[0, 0]]);
  const renumber = <Holder extends { elevationId: number }>(holder: Holder): Holder => {
    if (holder.elevationId === 0) return holder;
    const elevationId = ids.get(holder.elevationId) ?? HIGHEST_ELEVATION_ID - ids.size;
    ids.set(holder.elevationId, elevationId);
    return { ...holder, elevationId };
  };
  return [
    book.withClocks(book.all().map(renumber)).withNamed(book.allNamed().map(renumber)),
    new Map([...saved].map(([pid, process]) => [pid, renumber(process)])),
  ];
}

/** For when the kernel's records were lost, and `table` has only what a first listing can tell. */
export function planRecovery(
  { book: before, table, pidsInCgroup }: Omit<Situation, 'user'>,
  savedBefore: SavedProcesses,
): RecoveryPlan {
  const [book, saved] = renumberElevations(endSessions(before, table.all()), savedBefore);
  return { book, saved, revision: recoveryRevision({ book, pidsInCgroup }, saved) };
}
