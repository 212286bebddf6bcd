/** The enabled daemon: carries each change to the kernel and to every running process. */

import { setTimeout as sleep } from 'node:timers/promises';
import { NS_PER_MS, type ClockLine } from '../../shared/clock';
import { Publisher } from '../clocks/publisher';
import { sweepClocks } from '../clocks/sweep';
import type { Retiming } from '../clocks/timing';
import { recordFault, type Context } from '../context';
import { giveBackWhenQuiet } from '../host/memory';
import { realNowNs } from '../host/real-time';
import { openDataPlane } from '../kernel/data-plane';
import { hasUnrewrittenCode } from '../kernel/types';
import type { CountReading, DataPlane, KernelProcess } from '../kernel/types';
import { saveProcesses } from '../recovery/checkpoint';
import { recoverFromGateRestart } from '../recovery/recover';
import { noteCalls } from './calls';
import { decide, type Plan } from './decide';
import { Follower } from './follower';
import type { ProcessTable } from './table';

export interface Change {
  /** Without one, running processes keep their clocks, though those may have moved. */
  readonly plan?: Plan;
  /** The table was refreshed in this turn, so the plan can start from it. */
  readonly refreshed?: boolean;
  readonly followLeaders?: boolean;
  /** Where this is a change of pace, the commit lasts until it has taken effect. */
  readonly retiming?: Retiming;
}

/** Each round mends those that forked or ran a program during the one before. */
const MAX_ROUNDS = 16;
const UPKEEP_DELAY_MS = 1000;

export class Governor {
  readonly table: ProcessTable;
  private readonly publisher: Publisher;
  private upkeepTimer: NodeJS.Timeout | undefined;
  private closed = false;

  private constructor(
    readonly context: Context,
    readonly plane: DataPlane,
    private readonly follower: Follower,
  ) {
    this.table = follower.table;
    this.publisher = new Publisher(context, plane);
  }

  static async open(context: Context): Promise<Governor> {
    let governor: Governor | undefined = undefined;
    const follower = new Follower(context, {
      onNews: () => governor?.scheduleUpkeep(),
      onDisagreement: () => governor?.inTurn((self) => self.correct()),
    });
    const plane = await openDataPlane({
      files: context.paths,
      onEvents: (events) => follower.take(events),
      onGateRestarted: (gap) => governor?.inTurn((self) => recoverFromGateRestart(self, gap)),
      onGateMessage: (text) => follower.logFault(`Gate: ${text}.`),
    });
    governor = new Governor(context, plane, follower);
    governor.refresh();
    return governor;
  }

  /** Walks over all processes, for what no event tells: counts, new sessions and new parents. */
  refresh(counts: CountReading = 'stale'): KernelProcess[] {
    return this.merge(this.plane.listProcesses(counts));
  }

  /** Call after changing the book or a setting. Gives the PIDs that were put on another clock. */
  async commit(change: Change = {}): Promise<Set<number>> {
    const { retiming } = change;
    const earlierLines = new Map<ClockLine, ClockLine>();
    if (retiming?.earlierLine) earlierLines.set(retiming.timing.line, retiming.earlierLine);
    const moved = await this.carryOut(change, earlierLines);
    if (retiming?.earlierLine) {
      await sleep(
        Math.max(0, Number((retiming.timing.line.anchorNs - realNowNs()) / NS_PER_MS) + 2),
      );
      await this.carryOut({});
    }
    return moved;
  }

  /** Frees the clocks that no process can read any more. */
  async sweep(): Promise<void> {
    if (sweepClocks(this.context, this.table, () => this.refresh())) await this.commit();
  }

  saveAll(): void {
    const { processes } = this.context.state;
    for (const pid of [...processes.keys(), ...this.table.all().map(({ pid }) => pid)]) {
      this.follower.unsaved.add(pid);
    }
    this.save();
  }

  async close(): Promise<void> {
    this.follower.checkAgainst(null);
    this.plane.drain();
    this.closed = true;
    await this.plane.close();
  }

  private async carryOut(
    change: Change,
    earlierLines?: Map<ClockLine, ClockLine>,
  ): Promise<Set<number>> {
    const { state, book } = this.context;
    const moved = new Set<number>();
    const movedLeaders = change.followLeaders ? new Set<number>() : undefined;
    // The store comes first, so that the kernel never holds a clock that a crash would orphan.
    state.store.flush();
    this.sendCorrections();
    // While the tables change, there is no telling which of them the kernel judged by.
    this.follower.checkAgainst(null);
    try {
      await this.publisher.publish(earlierLines);
      if (change.plan && !change.refreshed) this.refresh();
      if (change.plan) this.assign(change.plan, moved, movedLeaders);
      await this.publisher.retire();
      await this.plane.updateProcesses();
      // A child that was half made during the last walk has been reported by now.
      const stragglers =
        change.plan && moved.size > 0 && this.assign(change.plan, moved, movedLeaders);
      if (stragglers) await this.plane.updateProcesses();
    } finally {
      this.plane.drain();
      this.follower.checkAgainst(book.tables());
    }
    if (change.plan) this.save();
    this.scheduleUpkeep();
    return moved;
  }

  /** True when any process had to be told. */
  private assign(plan: Plan, moved: Set<number>, movedLeaders?: Set<number>): boolean {
    const tables = this.context.book.tables();
    this.plane.drain();
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const assignments = decide(this.table.all(), plan, tables, movedLeaders);
      if (assignments.length === 0) return round > 0;
      for (const { pid, judgement } of assignments) {
        if (judgement.clockId !== this.table.get(pid)?.judgement.clockId) moved.add(pid);
        this.follower.unsaved.add(pid);
      }
      this.merge(this.plane.assign(assignments));
    }
    recordFault(this.context, 'Some processes changed too fast to be given their new clock.');
    return true;
  }

  private merge(listing: KernelProcess[]): KernelProcess[] {
    this.table.merge(listing, () => this.plane.drain());
    return listing;
  }

  private async correct(): Promise<void> {
    if (this.sendCorrections()) await this.plane.updateProcesses();
  }

  /** True when the evaluator has overruled the kernel since the last call. */
  private sendCorrections(): boolean {
    this.plane.drain();
    this.catchUpOnLosses();
    const corrections = this.follower.takeCorrections();
    if (corrections.length > 0) this.merge(this.plane.assign(corrections));
    return corrections.length > 0;
  }

  /** The kernel's records are whole even when its events were not, so the table starts from them. */
  private catchUpOnLosses(): void {
    if (!this.follower.noteLosses(this.plane.statistics())) return;
    this.follower.unchecked(() => this.refresh());
    this.saveAll();
  }

  private save(): void {
    const { state } = this.context;
    saveProcesses(state, this.table, this.follower.unsaved);
    this.follower.unsaved.clear();
    state.store.flush();
  }

  /** Only news starts the timer, so an idle daemon sleeps. */
  private scheduleUpkeep(): void {
    this.upkeepTimer ??= setTimeout(() => this.inTurn(() => this.upkeep()), UPKEEP_DELAY_MS);
  }

  private async upkeep(): Promise<void> {
    this.upkeepTimer = undefined;
    this.plane.drain();
    this.catchUpOnLosses();
    // The walk finds each program whose exec was missed, and has the gate serve it.
    if (this.follower.noteSkips(this.plane.skips())) this.follower.unchecked(() => this.refresh());
    await this.plane.watchCallsIf(this.table.all().some(hasUnrewrittenCode));
    noteCalls(this.context.state, this.plane.statistics().endedCalls, this.table.all());
    this.save();
    await this.sweep();
    giveBackWhenQuiet();
  }

  private inTurn(task: (self: Governor) => Promise<void>): void {
    this.context.turns
      .run(() => (this.closed ? undefined : task(this)))
      .catch((error: Error) => recordFault(this.context, error.stack ?? error.message));
  }
}
