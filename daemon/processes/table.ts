/** Follows every process through the kernel's events, and checks each of its choices. */

import {
  judge,
  STEPS,
  type ClockId,
  type Judgement,
  type Tables,
} from '../../shared/precedence';
import type { KernelProcess, ProcessEvent } from '../kernel/types';

export function sameJudgement(one: Judgement, other: Judgement): boolean {
  return (
    one.clockId === other.clockId &&
    one.step === other.step &&
    STEPS.every((step) => one.candidates[step] === other.candidates[step])
  );
}

export class ProcessTable {
  private readonly processes = new Map<number, KernelProcess>();

  get size(): number {
    return this.processes.size;
  }

  get(pid: number): KernelProcess | undefined {
    return this.processes.get(pid);
  }

  all(): KernelProcess[] {
    return [...this.processes.values()];
  }

  countByClock(): Map<ClockId, number> {
    const counts = new Map<ClockId, number>();
    for (const { judgement } of this.processes.values()) {
      counts.set(judgement.clockId, (counts.get(judgement.clockId) ?? 0) + 1);
    }
    return counts;
  }

  /**
   * Returns the process as it should have been judged, where the kernel chose otherwise. The table
   * keeps the right judgement, so that children who inherit the wrong one are caught too.
   */
  follow({ kind, process }: ProcessEvent, tables: Tables | null): KernelProcess | undefined {
    const found = this.processes.get(process.pid);
    if (found !== undefined && found.startNs > process.startNs) return undefined;
    const known = found?.startNs === process.startNs ? found : undefined;
    if (kind === 'exit') return void this.processes.delete(process.pid);
    // A snapshot may have got here before the event.
    if (kind === 'fault' || (known && known.generation >= process.generation)) return undefined;
    const earlier = kind === 'fork' ? this.processes.get(process.parentPid) : known;
    const judgement = earlier && tables && this.expected(process, earlier, tables);
    const agreed = !judgement || sameJudgement(judgement, process.judgement);
    const followed = agreed ? process : { ...process, judgement };
    this.processes.set(process.pid, followed);
    return agreed ? undefined : followed;
  }

  /** Takes in a snapshot, and returns those whom it shows to have gone. */
  merge(snapshot: readonly KernelProcess[]): KernelProcess[] {
    const missing = new Map(this.processes);
    for (const process of snapshot) {
      this.processes.set(process.pid, process);
      missing.delete(process.pid);
    }
    return [...missing.values()];
  }

  forget({ pid, startNs }: KernelProcess): void {
    if (this.processes.get(pid)?.startNs === startNs) this.processes.delete(pid);
  }

  private expected(process: KernelProcess, earlier: KernelProcess, tables: Tables): Judgement {
    return judge(
      process,
      {
        earlier: earlier.judgement,
        earlierSessionId: earlier.judgedSessionId,
        leader: this.processes.get(process.sessionId)?.judgement,
        // Only the kernel sees the cgroup at that instant.
        cgroupClockId: process.judgement.candidates.cgroup,
      },
      tables,
    );
  }
}
