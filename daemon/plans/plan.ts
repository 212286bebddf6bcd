/**
 * Deciding is pure: a planner takes the situation and a request, and gives a plan or throws a
 * Refusal. It changes nothing; control/committer.ts carries the plan out.
 */

import type { Candidates, Judgement } from '../../shared/precedence';
import type { User } from '../../shared/protocol/common';
import type { Now } from '../../shared/time/resolve';
import type { ClockSpec } from '../../shared/time/spec';
import type { ClockBook } from '../clocks/book';
import type { Retiming, TimeChange } from '../clocks/timing';
import type { Caller } from '../processes/caller';
import type { KernelProcess } from '../processes/process';
import type { ProcessView } from '../processes/table';

/** All that a planner or a report may know. */
export interface Situation {
  readonly book: ClockBook;
  /** Unlike the book, it moves on: each listing and each batch of events changes it. */
  readonly table: ProcessView;
  /** Those in the cgroup and in all below it. */
  readonly pidsInCgroup: (path: string) => readonly number[];
  readonly user: (uid: number) => User;
}

/** What every command that sets a clock asks. */
export interface ClockRequest {
  readonly spec: ClockSpec;
  /** Called as late as can be, since a change of pace starts a fixed time after it. */
  readonly readNow: () => Now;
  readonly caller: Caller;
}

export interface Decided {
  readonly process: KernelProcess;
  readonly judgement: Judgement;
}

/** The candidates that change for one process. Parents come before their children. */
export type Revise = (
  process: KernelProcess,
  decided: ReadonlyMap<number, Decided>,
) =>
  (Partial<Candidates> & Partial<Pick<KernelProcess, 'elevationId' | 'awaitsProgram'>>) | undefined;

/**
 * Applied to one listing after another until it changes nothing, since processes fork meanwhile.
 */
export type Revision = (processes: readonly KernelProcess[]) => Revise;

export interface Plan {
  /** As it will be. */
  readonly book: ClockBook;
  /** Without one, running processes keep their clocks, though those may have moved. */
  readonly revision?: Revision;
  /** A session follows its leader, if that moves to another clock. */
  readonly followLeaders?: boolean;
  /** Where this is a change of pace, carrying it out lasts until it has taken effect. */
  readonly retiming?: Retiming;
  /** Carried out in its place, should the kernel refuse it. */
  readonly fallback?: () => Plan;
}

/** A plan that moves some processes from one time to another. */
export interface TimePlan extends Plan {
  readonly retiming: TimeChange;
}

export function describeUser({ user }: Pick<Situation, 'user'>, uid: number): string {
  return user(uid).name ?? `UID ${uid}`;
}
