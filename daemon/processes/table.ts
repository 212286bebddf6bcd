/** Follows every process through the kernel's events, and checks each of its choices. */

import { judge, sameJudgement } from '../../shared/precedence';
import type { ClockId, Judgement, Subject, Tables } from '../../shared/precedence';
import type { ProcessEvent } from './events';
import { isSameProcess, type KernelProcess } from './process';

/** The table, for those who only read it. */
export type ProcessView = Pick<ProcessTable, 'size' | 'get' | 'all' | 'countByClock'>;

/** Judges what `earlier` becomes, or starts. */
export function judgeAfter(
  earlier: KernelProcess,
  subject: Subject,
  table: ProcessView,
  tables: Tables,
  cgroupClockId: ClockId = earlier.judgement.candidates.cgroup,
): Judgement {
  const around = {
    earlier: earlier.judgement,
    earlierSessionId: earlier.judgedSessionId,
    leader: table.get(subject.sessionId)?.judgement,
    cgroupClockId,
  };
  return judge(subject, around, tables);
}

export class ProcessTable {
  private readonly processes = new Map<number, KernelProcess>();
  /** While a listing is being merged: the PIDs of which there has been news since it began. */
  private news: Set<number> | undefined;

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
    const known = isSameProcess(process, found) ? found : undefined;
    this.news?.add(process.pid);
    if (kind === 'exit') return void (known && this.processes.delete(process.pid));
    if (kind === 'fault') {
      if (known) this.processes.set(process.pid, { ...known, fault: process.fault });
      return undefined;
    }
    // A listing may have got here before the event.
    if (known && known.generation >= process.generation) return undefined;
    const earlier = kind === 'fork' ? this.processes.get(process.parentPid) : known;
    // Only the kernel sees the cgroup at that instant.
    const { cgroup } = process.judgement.candidates;
    const judgement = earlier && tables && judgeAfter(earlier, process, this, tables, cgroup);
    const agreed = !judgement || sameJudgement(judgement, process.judgement);
    const followed = agreed ? process : { ...process, judgement };
    this.processes.set(process.pid, followed);
    return agreed ? undefined : followed;
  }

  /**
   * Takes in a listing. `catchUp` first feeds `follow` every event so far: each is checked against
   * the table of its own time, and says whether the listing is already out of date.
   */
  merge(listing: readonly KernelProcess[], catchUp: () => void): void {
    const news = (this.news = new Set());
    catchUp();
    this.news = undefined;
    const missing = new Set(this.processes.keys());
    for (const process of listing) {
      missing.delete(process.pid);
      const known = this.processes.get(process.pid);
      const isCurrent =
        !news.has(process.pid) ||
        (known && isSameProcess(known, process) && known.generation <= process.generation);
      if (isCurrent) this.processes.set(process.pid, process);
    }
    for (const pid of missing) if (!news.has(pid)) this.processes.delete(pid);
  }
}
