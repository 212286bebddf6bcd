/** Enabling, disabling, and taking over from a daemon that was killed. */

import { existsSync } from 'node:fs';
import type { ParamsOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import type { ClockBook } from '../clocks/book';
import { lockPidNamespace, type Release } from '../host/locks';
import { realNowNs } from '../host/real-time';
import type { Plan } from '../plans/plan';
import { describeDamage } from '../store/store';
import { keepPins, restorePins } from './pins';
import { recoverFromOutage, resumeWithGate } from './recovery';
import { startRunning, type LastingParts, type Running } from './running';

type Options = ParamsOf<'enable'>;

export class Lifecycle {
  private current: (Running & { readonly unlock: Release }) | undefined;
  readonly running = (): Running | undefined => this.current;

  constructor(private readonly parts: LastingParts) {}

  /**
   * Enables it, or adds to the options with which it is enabled. `planner` is called once the kernel
   * has accepted the programs.
   */
  async enable<Planned extends Plan>(
    options: Options,
    planner: (book: ClockBook) => Planned,
  ): Promise<Planned & { changed: boolean }> {
    const { state } = this.parts;
    const wasEnabled = this.current !== undefined;
    const running = this.current ?? (await this.start());
    try {
      const changed = this.addOptions(options);
      const plan = planner(state.book);
      state.book = plan.book;
      if (!wasEnabled && running.plane.resumed) await resumeWithGate({ ...this.parts, ...running });
      else await running.committer.commit(plan);
      if (!wasEnabled) running.tracker.saveAll();
      return { ...plan, changed };
    } catch (error) {
      if (!wasEnabled) await this.disable();
      throw error;
    }
  }

  /** False when it was not enabled. */
  async disable(): Promise<boolean> {
    const { current } = this;
    const { state, calls } = this.parts;
    if (current === undefined) return false;
    try {
      calls.count();
      keepPins(state, current.plane);
      await current.close();
      return true;
    } finally {
      this.current = undefined;
      current.unlock();
      calls.carryOver();
      state.forgetProcesses();
      state.flush();
    }
  }

  /** Call once, when the daemon starts. */
  async restore(): Promise<void> {
    const { state, logs, calls, files } = this.parts;
    const { setAside } = state;
    if (state.get('enabled') !== null) {
      const running = await this.start();
      const recover = running.plane.resumed ? resumeWithGate : recoverFromOutage;
      await recover({ ...this.parts, ...running });
      running.tracker.saveAll();
      logs.recordNotice('The last daemon did not shut down; its clocks are restored.');
    } else if (setAside !== null || existsSync(files.gateSocket)) {
      await this.dropUnknownClocks();
    }
    if (setAside !== null) {
      calls.zero();
      logs.recordFault(describeDamage(setAside));
    }
    state.flush();
  }

  /** True when that changes anything. */
  private addOptions({ observeAll = false, watchCalls = false }: Options): boolean {
    const { state } = this.parts;
    const before = state.get('enabled');
    state.set('enabled', {
      atNs: before?.atNs ?? realNowNs(),
      observeAll: observeAll || before?.observeAll === true,
      watchCalls: watchCalls || before?.watchCalls === true,
    });
    return !before || (observeAll && !before.observeAll) || (watchCalls && !before.watchCalls);
  }

  /** Processes may be on clocks of which there is no record. None is left on one. */
  private async dropUnknownClocks(): Promise<void> {
    try {
      await this.start();
      await this.disable();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.parts.logs.recordFault(`Could not look for clocks left behind: ${error.message}`);
    }
  }

  private async start(): Promise<Running> {
    const unlock = lockPidNamespace();
    try {
      this.current = { ...(await startRunning(this.parts)), unlock };
      if (!this.current.plane.resumed) restorePins(this.parts.state, this.current.plane);
      return this.current;
    } catch (error) {
      unlock();
      throw error;
    }
  }
}
