/** What the kernel tells of processes. */

import type { Call } from '../../shared/calls';
import type { ClockId } from '../../shared/precedence';
import type { KernelProcess } from './process';

export interface ProcessEvent {
  /** `change` is a new user, group or cgroup; `fault` carries no new judgement. */
  readonly kind: 'fork' | 'exec' | 'change' | 'exit' | 'fault';
  readonly realNs: bigint;
  /** After the event. At a fork, `parentPid` is the process that called it. */
  readonly process: KernelProcess;
}

export interface CallEvent {
  readonly kind: 'call';
  readonly realNs: bigint;
  readonly pid: number;
  readonly uid: number;
  readonly call: Call;
  readonly altered: boolean;
  readonly returnedNs: bigint;
}

/** A process wants to write to a clock: see native/abi/clock_writes.h. */
export interface ClockWrite {
  readonly action: 'set-time' | 'step-time' | 'slew-time' | 'set-zone' | 'set-hardware';
  /** When it made the call, by its own word. */
  readonly realNs: bigint;
  /** The time to set, or the span to step by. */
  readonly ns: bigint;
  /** The clock that it reads. */
  readonly clockId: ClockId;
  /** With its effective user and group. */
  readonly caller: Pick<KernelProcess, 'pid' | 'uid' | 'gid'>;
  /** It is in a PID namespace below the daemon's. */
  readonly contained: boolean;
  /** It has CAP_SYS_TIME over the real clock. */
  readonly capable: boolean;
}

/** One write can come many times, and under several tokens. */
export interface WriteEvent extends ClockWrite {
  readonly kind: 'write';
  readonly token: number;
}

export type KernelEvent = ProcessEvent | CallEvent | WriteEvent;
