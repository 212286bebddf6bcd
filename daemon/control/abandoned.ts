/**
 * Continues the processes that a gate was about to serve when it died along with its guard. The
 * list of holds died too, so they are known only by where they stopped.
 */

import { CALL_NUMBERS } from '../../shared/native-facts';
import { NO_CLOCK } from '../../shared/precedence';
import { callStoppedIn, hasNeverRun } from '../host/proc';
import { sendSignal } from '../host/system-calls';
import { isSameProcess, type KernelProcess } from '../processes/process';
import { savedOf, type SavedProcesses } from '../processes/saved';
import type { ProcessView } from '../processes/table';

const NO_CALL = -1;

export interface Suspect {
  readonly process: KernelProcess;
  /** It started after the daemon last saved. */
  readonly isNew: boolean;
}

/** Call before the clocks are restored, while the new gate has no reason to stop a program. */
export function findSuspects(table: ProcessView, saved: SavedProcesses): Suspect[] {
  return table.all().flatMap((process) => {
    const call = callStoppedIn(process.pid);
    if (call === undefined) return [];
    const { execve, execveat } = CALL_NUMBERS[process.compat ? 'compat' : 'native'];
    const isNew = savedOf(saved, process) === undefined;
    // A child is held by an interrupt at its first instruction, so that stop is its only sleep.
    const isAtFork = isNew && call === NO_CALL && hasNeverRun(process.pid);
    return call === execve || call === execveat || isAtFork ? [{ process, isNew }] : [];
  });
}

/** Call once they have their clocks. An older process with none was stopped by someone else. */
export function continueAbandoned(table: ProcessView, suspects: readonly Suspect[]): void {
  for (const suspect of suspects) {
    const current = table.get(suspect.process.pid);
    if (!current || !isSameProcess(current, suspect.process)) continue;
    if (!suspect.isNew && current.judgement.clockId === NO_CLOCK) continue;
    sendSignal(current.pid, 'SIGCONT');
  }
}
