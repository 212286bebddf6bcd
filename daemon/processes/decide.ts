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
) => Partial<Candidates> | undefined;

/** Applied to one snapshot after another until it changes nothing, since processes fork meanwhile. */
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

export interface DecideOptions {
  /** Every process looks at its session's leader again, and not only those that the plan names. */
  readonly followLeaders?: boolean;
}

function leaderCandidate(
  process: KernelProcess,
  decided: ReadonlyMap<number, Decided>,
  tables: Tables,
): ClockId | undefined {
  const leader = decided.get(process.sessionId);
  return leader && leaderOffer(leader.judgement, tables);
}

export function decide(
  processes: readonly KernelProcess[],
  plan: Plan,
  tables: Tables,
  { followLeaders = false }: DecideOptions = {},
): Assignment[] {
  const revise = plan(processes);
  const decided = new Map<number, Decided>();
  const assignments: Assignment[] = [];
  for (const process of eldestFirst(processes)) {
    const old = process.judgement.candidates;
    const revision = revise(process, decided);
    const candidates: Record<Step, ClockId> = { ...old, ...revision };
    const lostLeaderClock = old.sid !== NO_CLOCK && !tables.clocks.has(old.sid);
    if (revision !== undefined || lostLeaderClock || followLeaders) {
      const sameSession = process.judgedSessionId === process.sessionId;
      const kept = sameSession && !lostLeaderClock ? old.sid : NO_CLOCK;
      candidates.sid = leaderCandidate(process, decided, tables) ?? revision?.sid ?? kept;
    }
    const judgement = choose(candidates, process, tables);
    decided.set(process.pid, { process, judgement });
    if (!sameJudgement(judgement, process.judgement)) {
      assignments.push({ pid: process.pid, generation: process.generation, judgement });
    }
  }
  return assignments;
}
