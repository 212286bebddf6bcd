/** A copy of a process's judgement, for when the kernel's records die with the gate. */

import { NO_CLOCK, STEPS, type Candidates, type Identity } from '../../shared/precedence';
import type { KernelProcess } from './process';

export interface SavedProcess extends Identity {
  readonly startNs: bigint;
  readonly elevationId: number;
  readonly candidates: Partial<Candidates>;
}

export type SavedProcesses = ReadonlyMap<number, SavedProcess>;

export function toSaved(process: KernelProcess): SavedProcess {
  const { startNs, program, interpreter, uid, gid, euid, egid, elevationId, judgement } = process;
  const found = STEPS.filter((step) => judgement.candidates[step] !== NO_CLOCK);
  const candidates = Object.fromEntries(found.map((step) => [step, judgement.candidates[step]]));
  return { startNs, program, interpreter, uid, gid, euid, egid, elevationId, candidates };
}

/** A record left by an earlier holder of the PID does not count. */
export function savedOf(all: SavedProcesses, process: KernelProcess): SavedProcess | undefined {
  const saved = all.get(process.pid);
  return saved?.startNs === process.startNs ? saved : undefined;
}
