/**
 * Judges running processes anew. A revision says which candidates change; `choose` does the rest.
 */

import {
  choose,
  leaderOffer,
  NO_CLOCK,
  sameJudgement,
  type ClockId,
  type Step,
  type Tables,
} from '../../shared/precedence';
import { eldestFirst } from '../processes/family';
import type { Assignment, KernelProcess } from '../processes/process';
import type { Decided, Revision } from './plan';

/**
 * The assignments that bring the processes in line with a revision; none once they are.
 *
 * With `movedLeaders`, a session follows a leader whose clock changes. The set is added to, and
 * serves every round of one change.
 */
export function assignmentsFor(
  processes: readonly KernelProcess[],
  revision: Revision,
  tables: Tables,
  movedLeaders?: Set<number>,
): Assignment[] {
  const revise = revision(processes);
  const decided = new Map<number, Decided>();
  const assignments: Assignment[] = [];
  for (const recorded of eldestFirst(processes)) {
    const { pid, sessionId, generation, judgement: old } = recorded;
    const revised = revise(recorded, decided);
    const {
      elevationId = recorded.elevationId,
      awaitsProgram = recorded.awaitsProgram,
      ...changes
    } = revised ?? {};
    const isAsRecorded =
      elevationId === recorded.elevationId && awaitsProgram === recorded.awaitsProgram;
    const process = isAsRecorded ? recorded : { ...recorded, elevationId, awaitsProgram };
    const candidates: Record<Step, ClockId> = { ...old.candidates, ...changes };
    const lostLeaderClock = candidates.sid !== NO_CLOCK && !tables.clocks.has(candidates.sid);
    if (revised !== undefined || lostLeaderClock || movedLeaders?.has(sessionId)) {
      const leader = decided.get(sessionId);
      const keeps = !lostLeaderClock && process.judgedSessionId === sessionId;
      const withoutLeader = changes.sid ?? (keeps ? candidates.sid : NO_CLOCK);
      candidates.sid = leader ? leaderOffer(leader.judgement, tables) : withoutLeader;
    }
    const judgement = choose(candidates, process, tables);
    decided.set(pid, { process, judgement });
    if (pid === sessionId && judgement.clockId !== old.clockId) movedLeaders?.add(pid);
    if (!isAsRecorded || !sameJudgement(judgement, old)) {
      assignments.push({ pid, generation, judgement, elevationId, awaitsProgram });
    }
  }
  return assignments;
}
