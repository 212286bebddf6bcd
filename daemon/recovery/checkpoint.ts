/** Keeps a copy of each process's judgement, for when the kernel's records die with the gate. */

import { NO_CLOCK, STEPS } from '../../shared/precedence';
import { realNowNs } from '../host/real-time';
import type { KernelProcess } from '../kernel/types';
import type { ProcessTable } from '../processes/table';
import type { SavedProcess, State } from '../store/state';

function toSaved(process: KernelProcess): SavedProcess {
  const { startNs, program, interpreter, uid, gid, euid, egid, barrier, judgement } = process;
  const found = STEPS.filter((step) => judgement.candidates[step] !== NO_CLOCK);
  const candidates = Object.fromEntries(found.map((step) => [step, judgement.candidates[step]]));
  return { startNs, program, interpreter, uid, gid, euid, egid, barrier, candidates };
}

/** A record left by an earlier holder of the PID does not count. */
export function savedOf(state: State, process: KernelProcess): SavedProcess | undefined {
  const saved = state.processes.get(process.pid);
  return saved?.startNs === process.startNs ? saved : undefined;
}

export function saveProcesses(state: State, table: ProcessTable, pids: Iterable<number>): void {
  for (const pid of pids) {
    const process = table.get(pid);
    if (process === undefined) state.processes.delete(pid);
    else state.processes.set(pid, toSaved(process));
  }
  state.set('checkpoint', { atNs: realNowNs() });
}
