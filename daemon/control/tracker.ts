/** Keeps the process table, the kernel's records and the saved copy of them in agreement. */

import { realNowNs } from '../host/real-time';
import type { CountReading, DataPlane } from '../kernel/types';
import type { Assignment, KernelProcess } from '../processes/process';
import { toSaved } from '../processes/saved';
import type { ProcessView } from '../processes/table';
import type { State } from '../store/state';
import type { Follower } from './follower';

export class Tracker {
  constructor(
    private readonly plane: Pick<
      DataPlane,
      'listProcesses' | 'assign' | 'drain' | 'statistics' | 'skips'
    >,
    private readonly follower: Follower,
    private readonly state: Pick<State, 'processes' | 'set' | 'countMishaps' | 'flush'>,
  ) {}

  get table(): ProcessView {
    return this.follower.table;
  }

  /** Walks over all processes, for what no event tells: counts, new sessions and new parents. */
  list(counts: CountReading = 'stale'): KernelProcess[] {
    return this.merge(this.plane.listProcesses(counts));
  }

  assign(assignments: readonly Assignment[]): void {
    for (const { pid } of assignments) this.follower.unsaved.add(pid);
    this.merge(this.plane.assign(assignments));
  }

  /** True when the evaluator has overruled the kernel since the last call. */
  sendCorrections(): boolean {
    this.catchUpOnLosses();
    const corrections = this.follower.takeCorrections();
    if (corrections.length === 0) return false;
    this.state.countMishaps('disagreements', corrections.length);
    this.assign(corrections);
    return true;
  }

  /**
   * The kernel's records are whole even when its events were not, so the table starts from them.
   */
  catchUpOnLosses(): void {
    this.plane.drain();
    if (!this.follower.noteLosses(this.plane.statistics())) return;
    this.follower.unchecked(() => this.list());
    this.saveAll();
  }

  /** The listing finds each program whose exec was missed, and has the gate serve it. */
  catchUpOnSkips(): void {
    if (this.follower.noteSkips(this.plane.skips())) this.follower.unchecked(() => this.list());
  }

  save(): void {
    const { table, unsaved } = this.follower;
    for (const pid of unsaved) {
      const process = table.get(pid);
      if (process === undefined) this.state.processes.delete(pid);
      else this.state.processes.set(pid, toSaved(process));
    }
    unsaved.clear();
    this.state.set('checkpoint', { atNs: realNowNs() });
    this.state.flush();
  }

  saveAll(): void {
    const { table, unsaved } = this.follower;
    for (const pid of this.state.processes.rows.keys()) unsaved.add(pid);
    for (const { pid } of table.all()) unsaved.add(pid);
    this.save();
  }

  private merge(listing: KernelProcess[]): KernelProcess[] {
    this.follower.table.merge(listing, () => this.plane.drain());
    return listing;
  }
}
