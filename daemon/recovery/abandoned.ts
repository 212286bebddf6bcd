/**
 * Continues the processes that a gate was about to serve when it died along with its guard. The
 * list of holds died too, so they are known only by where they stopped.
 */

import { readFileSync } from 'node:fs';
import { NO_CLOCK } from '../../shared/precedence';
import type { KernelProcess } from '../kernel/types';
import type { Governor } from '../processes/governor';
import { isSameProcess } from '../processes/table';
import { savedOf } from './checkpoint';

/** x86 system call numbers. A child of vfork is never held. */
const CALLS = {
  native: { exec: [59, 322], fork: [56, 57, 435] },
  compat: { exec: [11, 358], fork: [2, 120, 435] },
};

export interface Suspect {
  readonly process: KernelProcess;
  /** It started after the daemon last saved. */
  readonly isNew: boolean;
}

function callStoppedIn(pid: number): number | undefined {
  try {
    if (!readFileSync(`/proc/${pid}/status`, 'latin1').includes('\nState:\tT')) return undefined;
    return parseInt(readFileSync(`/proc/${pid}/syscall`, 'latin1'), 10);
  } catch {
    return undefined; // It has ended.
  }
}

/** Call before the clocks are restored, while the new gate has no reason to stop a program. */
export function findSuspects({ context, table }: Governor): Suspect[] {
  return table.all().flatMap((process) => {
    const call = callStoppedIn(process.pid);
    if (call === undefined) return [];
    const { exec, fork } = process.compat ? CALLS.compat : CALLS.native;
    const isNew = savedOf(context.state, process) === undefined;
    return exec.includes(call) || (isNew && fork.includes(call)) ? [{ process, isNew }] : [];
  });
}

/** Call once they have their clocks. An older process with none was stopped by someone else. */
export function continueAbandoned({ table }: Governor, suspects: readonly Suspect[]): void {
  for (const suspect of suspects) {
    const current = table.get(suspect.process.pid);
    if (!current || !isSameProcess(current, suspect.process)) continue;
    if (!suspect.isNew && current.judgement.clockId === NO_CLOCK) continue;
    try {
      process.kill(current.pid, 'SIGCONT');
    } catch {
      // It has ended.
    }
  }
}
