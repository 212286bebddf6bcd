/** What the kernel tells of processes. */

import type { Call } from '../../shared/calls';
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

export type KernelEvent = ProcessEvent | CallEvent;
