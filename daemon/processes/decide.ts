/** Decides anew for running processes. A plan says which candidates change; `choose` does the rest. */

import {
  choose,
  leaderOffer,
  NO_CLOCK,
  type Step,
  type Candidates,
  type ClockId,
  type Judgement,
  type Tables,
} from '../../shared/precedence';
import type { Assignment, KernelProcess } from '../kernel/types';
import { sameJudgement } from './table';

export interface Decided {
  readonly process: KernelProcess;
  readonly judgement: Judgement;
}

/** Called for parents before their children, with those that are decided so far. */
export type Revise = (
  process: KernelProcess,
  decided: ReadonlyMap<number, Decided>,
) => (Partial<Candidates> & { readonly barrier?: number }) | undefined;

/** Applied to one listing after another until it changes nothing, since processes fork meanwhile. */
export type Plan = (processes: readonly KernelProcess[]) => Revise;

export const KEEP_CANDIDATES: Plan = () => () => undefined;

/** Parents and session leaders are older than those who inherit from them. */
export function eldestFirst(processes: readonly KernelProcess[]): KernelProcess[] {
  return processes.toSorted((one, other) =>
    one.startNs === other.startNs ? one.pid - other.pid : one.startNs < other.startNs ? -1 : 1,
  );
}

/** The PIDs of the roots and all their descendants. */
export function treesOf(
  processes: readonly KernelProcess[],
  isRoot: (process: KernelProcess) => boolean,
): Set<number> {
  const pids = new Set<number>();
  for (const process of eldestFirst(processes)) {
    if (isRoot(process) || pids.has(process.parentPid)) pids.add(process.pid);
  }
  return pids;
}

/** Nearest first. */
export function ancestorsOf(
  process: KernelProcess,
  processes: readonly KernelProcess[],
): KernelProcess[] {
  const byPid = new Map(processes.map((other) => [other.pid, other]));
  const ancestors = new Set<KernelProcess>();
  let parent = byPid.get(process.parentPid);
  for (; parent && !ancestors.has(parent); parent = byPid.get(parent.parentPid)) {
    ancestors.add(parent);
  }
  return [...ancestors];
}

/**
 * With `movedLeaders`, a session follows a leader whose clock changes. The set is added to, and
 * serves every round of one change.
 */
export function decide(
  processes: readonly KernelProcess[],
  plan: Plan,
  tables: Tables,
  movedLeaders?: Set<number>,
): Assignment[] {
  const revise = plan(processes);
  const decided = new Map<number, Decided>();
  const assignments: Assignment[] = [];
  for (const recorded of eldestFirst(processes)) {
    const { pid, sessionId, generation, judgement: old } = recorded;
    const revision = revise(recorded, decided);
    const { barrier = recorded.barrier, ...changes } = revision ?? {};
    const process = barrier === recorded.barrier ? recorded : { ...recorded, barrier };
    const candidates: Record<Step, ClockId> = { ...old.candidates, ...changes };
    const lostLeaderClock = candidates.sid !== NO_CLOCK && !tables.clocks.has(candidates.sid);
    if (revision !== undefined || lostLeaderClock || movedLeaders?.has(sessionId)) {
      const leader = decided.get(sessionId);
      const keeps = !lostLeaderClock && process.judgedSessionId === sessionId;
      const withoutLeader = changes.sid ?? (keeps ? candidates.sid : NO_CLOCK);
      candidates.sid = leader ? leaderOffer(leader.judgement, tables) : withoutLeader;
    }
    const judgement = choose(candidates, process, tables);
    decided.set(pid, { process, judgement });
    if (pid === sessionId && judgement.clockId !== old.clockId) movedLeaders?.add(pid);
    if (process !== recorded || !sameJudgement(judgement, old)) {
      assignments.push({ pid, generation, judgement, barrier });
    }
  }
  return assignments;
}
