/** Who sent a request: which process and session are theirs, and what they may see and touch. */

import { Refusal } from '../../shared/refusal';
import type { KernelProcess } from './process';
import type { ProcessView } from './table';

/** As the kernel reports the peer of the socket; nothing in a message can change it. */
export interface Caller {
  /** 0 when the peer is outside the daemon's PID namespace. */
  readonly pid: number;
  readonly uid: number;
  readonly gid: number;
}

export function notPermitted(
  cause: string,
  mend = 'Run it as root, for example with sudo.',
): Refusal {
  return new Refusal('not-permitted', `Permission denied: ${cause}.`, mend);
}

/** Root may change what anyone owns. */
export function mayChange(uid: number, ownerUid: number): boolean {
  return uid === 0 || uid === ownerUid;
}

export function requireProcess(table: ProcessView, pid: number): KernelProcess {
  const process = table.get(pid);
  if (process !== undefined) return process;
  throw new Refusal(
    'no-such-process',
    `There is no process with PID ${pid} that this daemon governs.`,
    'Give a PID as "ps" shows it beside the daemon, and not the id of a thread.',
  );
}

/** The same, but only root may aim at another user's process. */
export function requireOwnProcess(table: ProcessView, pid: number, caller: Caller): KernelProcess {
  const process = requireProcess(table, pid);
  if (mayChange(caller.uid, process.uid) && mayChange(caller.uid, process.euid)) return process;
  throw notPermitted(`PID ${pid} runs as another user`);
}

export function requireCallerProcess(table: ProcessView, caller: Caller): KernelProcess {
  const process = table.get(caller.pid);
  if (process !== undefined) return process;
  throw new Refusal(
    'not-governed',
    'This daemon does not govern the calling process: it is in another PID namespace.',
    'Run the command where the daemon runs, or check HOURGLASS_HOME.',
  );
}

/** To give a command a terminal of its own, sudo forks a monitor that leads a new session. */
export function sessionMeantBy(process: KernelProcess, table: ProcessView): number {
  const isSudo = (other?: KernelProcess): other is KernelProcess =>
    other?.program === 'sudo' && other.euid === 0;
  const monitor = table.get(process.sessionId);
  const sudo = isSudo(monitor) ? table.get(monitor.parentPid) : undefined;
  const isOuter = isSudo(sudo) && sudo.sessionId !== 0 && sudo.startNs < process.startNs;
  return isOuter ? sessionMeantBy(sudo, table) : process.sessionId;
}

/** A user is told only of their own processes, and of their session's leader. */
export function maySee(caller: Caller, process: KernelProcess, table: ProcessView): boolean {
  return [0, process.uid].includes(caller.uid) || process.pid === table.get(caller.pid)?.sessionId;
}
