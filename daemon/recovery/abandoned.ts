/**
 * Continues the processes that a gate was about to serve when it died along with its guard. The
 * list of holds died too, so they are known only by where they stopped.
 */

import { readFileSync } from 'node:fs';
import { CALL_NUMBERS } from '../../shared/native-facts';
import { NO_CLOCK } from '../../shared/precedence';
import type { KernelProcess } from '../kernel/types';
import type { Governor } from '../processes/governor';
import { isSameProcess } from '../processes/table';
import { savedOf } from './checkpoint';

const NO_CALL = -1;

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

/** A child is held by an interrupt at its first instruction, so that stop is its only sleep. */
function hasNeverRun(pid: number): boolean {
  try {
    const [, afterName = ''] = readFileSync(`/proc/${pid}/stat`, 'latin1').split(/\) (?!.*\))/s);
    const userTicks = afterName.split(' ')[11];
    const status = readFileSync(`/proc/${pid}/status`, 'latin1');
    return userTicks === '0' && status.includes('\nvoluntary_ctxt_switches:\t1\n');
  } catch {
    return false; // It has ended.
  }
}

/** Call before the clocks are restored, while the new gate has no reason to stop a program. */
export function findSuspects({ context, table }: Governor): Suspect[] {
  return table.all().flatMap((process) => {
    const call = callStoppedIn(process.pid);
    if (call === undefined) return [];
    const { execve, execveat } = CALL_NUMBERS[process.compat ? 'compat' : 'native'];
    const isNew = savedOf(context.state, process) === undefined;
    const isAtFork = isNew && call === NO_CALL && hasNeverRun(process.pid);
    return call === execve || call === execveat || isAtFork ? [{ process, isNew }] : [];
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
