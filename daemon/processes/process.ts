/** A process, as the kernel's record describes it. */

import type { FAULTS } from '../../shared/native-facts';
import type { Judgement, Subject } from '../../shared/precedence';
import { quoted } from '../../shared/text/printable';
import type { CallCounts } from './calls';

/** Why a process does not have all of the clock that it should. */
export type Fault = (typeof FAULTS)[number];

export interface KernelProcess extends Subject {
  /** Since boot. A process is its PID plus this. */
  readonly startNs: bigint;
  /** The current parent; 0 when that is outside the namespace. */
  readonly parentPid: number;
  /** It runs a 32-bit program. */
  readonly compat: boolean;
  readonly judgement: Judgement;
  /** The session in which the judgement was made; `setsid` changes `sessionId` without one. */
  readonly judgedSessionId: number;
  /** Grows with every judgement, so that a stale assignment can be refused; 0 before the first. */
  readonly generation: number;
  /** Null for a process that is left untouched. Exact in an exact listing and in an exit event. */
  readonly counts: CallCounts | null;
  readonly fault: Fault | null;
  /** It is `run`, and only the program that it execs takes its clock's timeline. */
  readonly awaitsProgram: boolean;
  /** Processes on one track read the same monotonic time. 0 is the machine's own. */
  readonly track: number;
  /** Whose pace its track keeps; 0 for the normal one. */
  readonly timeline: number;
}

/** The daemon's judgement of a running process, which replaces the kernel's. */
export interface Assignment {
  readonly pid: number;
  /** That of the record on which it rests. */
  readonly generation: number;
  readonly judgement: Judgement;
  /** Replaces the process's own; 0 or none leaves it. */
  readonly elevationId?: number;
  /** Replaces the process's own. */
  readonly awaitsProgram: boolean;
}

type Started = Pick<KernelProcess, 'pid' | 'startNs'>;

export function isSameProcess(one: Started, other: Started | undefined): boolean {
  return one.pid === other?.pid && one.startNs === other.startNs;
}

export function describeProcess({ pid, program }: Pick<Subject, 'pid' | 'program'>): string {
  return `PID ${pid} (${quoted(program)})`;
}

export function hasUnrewrittenCode({ fault, judgement }: KernelProcess): boolean {
  return judgement.step !== null && (fault === 'unrewritten' || fault === 'self-checking');
}
