/** Enabling, disabling, and taking over from a daemon that was killed. */

import { existsSync } from 'node:fs';
import type { ParamsOf } from '../shared/protocol/operations';
import { Refusal } from '../shared/refusal';
import { recordFault, recordNotice, type Context } from './context';
import { lockPidNamespace, type Release } from './host/locks';
import { realNowNs } from './host/real-time';
import { carryCallsOver, totalCalls, zeroCalls } from './processes/calls';
import { Governor } from './processes/governor';
import { recoverFromOutage, resumeWithGate } from './recovery/recover';

export class Lifecycle {
  /** There is one for as long as HourGlass is enabled. */
  governor: Governor | undefined;
  private unlockNamespace: Release | undefined;

  constructor(private readonly context: Context) {}

  requireEnabled(): Governor {
    if (this.governor !== undefined) return this.governor;
    throw new Refusal(
      'not-enabled',
      'HourGlass is not enabled.',
      'Run "hourglass enable" as root.',
    );
  }

  /** `prepare` fills the book once the kernel has accepted the programs. */
  async enable(
    { observeAll = false, watchCalls = false }: ParamsOf<'enable'>,
    prepare: () => void,
  ): Promise<void> {
    const governor = await this.open();
    try {
      this.context.state.set('enabled', { atNs: realNowNs(), observeAll, watchCalls });
      prepare();
      await (governor.plane.resumed ? resumeWithGate(governor) : governor.commit());
      governor.saveAll();
    } catch (error) {
      await this.disable();
      throw error;
    }
  }

  async disable(): Promise<void> {
    const { governor, context } = this;
    if (governor === undefined) return;
    try {
      totalCalls(context.state, governor);
      await governor.close();
    } finally {
      this.governor = undefined;
      this.unlockNamespace?.();
      carryCallsOver(context.state);
      context.book.removeAll();
      context.state.store.flush();
    }
  }

  async restore(): Promise<void> {
    const { state, paths } = this.context;
    const { setAside } = state.store;
    if (state.get('enabled') !== null) {
      const governor = await this.open();
      await (governor.plane.resumed ? resumeWithGate(governor) : recoverFromOutage(governor));
      governor.saveAll();
      recordNotice(this.context, 'The last daemon did not shut down; its clocks are restored.');
    } else if (setAside !== null || existsSync(paths.gateSocket)) {
      await this.dropUnknownClocks();
    }
    if (setAside !== null) {
      zeroCalls(state, undefined);
      recordFault(this.context, describeDamage(setAside));
    }
    state.store.flush();
  }

  /** Processes may be on clocks of which there is no record. None is left on one. */
  private async dropUnknownClocks(): Promise<void> {
    try {
      await this.open();
      await this.disable();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      recordFault(this.context, `Could not look for clocks left behind: ${error.message}`);
    }
  }

  private async open(): Promise<Governor> {
    const unlock = lockPidNamespace();
    try {
      this.governor = await Governor.open(this.context);
      this.unlockNamespace = unlock;
      return this.governor;
    } catch (error) {
      unlock();
      throw error;
    }
  }
}

export function describeDamage(setAside: string): string {
  return `The state store was damaged, and is set aside as ${setAside}. Its clocks and settings are lost.`;
}
