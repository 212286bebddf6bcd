/** What `attach` and `detach` are aimed at. */

import type { Target } from '../../shared/protocol/clocks';
import { Refusal } from '../../shared/refusal';
import { findCgroup, findUnitCgroup, type Cgroup } from '../host/cgroups';
import type { KernelProcess } from '../kernel/types';
import type { Governor } from '../processes/governor';
import type { Access } from '../server/handler';

export function describeTarget(target: Target): string {
  if ('pid' in target) return `--pid ${target.pid}${target.tree ? ' --tree' : ''}`;
  return 'unit' in target ? `--unit ${target.unit}` : `--cgroup ${target.cgroup}`;
}

/** A cgroup has one clock for all users, so only root gives it. */
export function accessToTarget({ target }: { target: Target }): Access {
  return 'pid' in target ? 'anyone' : 'root';
}

export async function targetCgroup(target: Exclude<Target, { pid: number }>): Promise<Cgroup> {
  return 'unit' in target ? findUnitCgroup(target.unit) : findCgroup(target.cgroup);
}

/** Refreshes the process table. */
export function targetProcess(governor: Governor, pid: number): KernelProcess {
  governor.refresh();
  const process = governor.table.get(pid);
  if (process !== undefined) return process;
  throw new Refusal(
    'no-such-process',
    `There is no process with PID ${pid} that this daemon governs.`,
    'Give a PID as "ps" shows it beside the daemon, and not the id of a thread.',
  );
}

/** The same, but only root may aim at another user's process. */
export function ownTargetProcess(
  governor: Governor,
  pid: number,
  callerUid: number,
): KernelProcess {
  const process = targetProcess(governor, pid);
  if (callerUid === 0 || (process.uid === callerUid && process.euid === callerUid)) return process;
  const cause = `Permission denied: PID ${pid} runs as another user.`;
  throw new Refusal('not-permitted', cause, 'Run it as root, for example with sudo.');
}
