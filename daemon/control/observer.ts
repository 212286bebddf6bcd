/** What an operation may learn of clocks and processes. Nothing here changes either. */

import type { ClockBook } from '../clocks/book';
import type { UserNames } from '../host/accounts';
import { pidsInCgroup } from '../host/cgroups';
import type { CountReading, KernelHealth } from '../kernel/types';
import type { Situation } from '../plans/plan';
import type { KernelProcess } from '../processes/process';
import { ProcessTable } from '../processes/table';
import type { State } from '../store/state';
import { requireRunning, type Running } from './running';

const NO_PROCESSES = new ProcessTable();

export class Observer {
  constructor(
    private readonly state: Readonly<Pick<State, 'book'>>,
    private readonly names: Pick<UserNames, 'user'>,
    private readonly running: () => Pick<Running, 'plane' | 'tracker'> | undefined,
  ) {}

  get isEnabled(): boolean {
    return this.running() !== undefined;
  }

  get book(): ClockBook {
    return this.state.book;
  }

  requireEnabled(): void {
    requireRunning(this.running());
  }

  /** As of the kernel's latest event. While HourGlass is disabled, it has no processes. */
  situation(): Situation {
    this.running()?.plane.drain();
    return this.asLastHeard();
  }

  /** The same after a listing, which takes in the events too. Refused while disabled. */
  listedSituation(): Situation {
    this.listProcesses();
    return this.asLastHeard();
  }

  /** Brings the situation up to date with what no event tells. Refused while disabled. */
  listProcesses(counts?: CountReading): KernelProcess[] {
    return requireRunning(this.running()).tracker.list(counts);
  }

  /** The kernel's own record of one process, without a listing. */
  lookUp(pid: number): KernelProcess | undefined {
    return this.running()?.plane.lookUp(pid);
  }

  kernelHealth(): KernelHealth | undefined {
    const plane = this.running()?.plane;
    if (plane === undefined) return undefined;
    const gate = { pid: plane.gatePid, ...plane.routes };
    return { statistics: plane.statistics(), skips: plane.skips(), gate };
  }

  private asLastHeard(): Situation {
    return {
      book: this.book,
      table: this.running()?.tracker.table ?? NO_PROCESSES,
      pidsInCgroup,
      user: (uid) => this.names.user(uid),
    };
  }
}
