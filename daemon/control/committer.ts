/** Carries a plan out: to the store, to the kernel's tables, and to every running process. */

import { setTimeout as sleep } from 'node:timers/promises';
import { NS_PER_MS } from '../../shared/clock';
import type { ClockBook } from '../clocks/book';
import { afterPresent } from '../clocks/timing';
import { realNowNs } from '../host/real-time';
import { stampsReach } from '../host/stamp-time';
import type { DataPlane } from '../kernel/types';
import type { Logs } from '../logs/logs';
import { assignmentsFor } from '../plans/assignments';
import type { Plan, Revision } from '../plans/plan';
import type { State } from '../store/state';
import type { Follower } from './follower';
import type { Publisher } from './publisher';
import type { Tracker } from './tracker';

/** Each round mends those that forked or ran a program during the one before. */
const MAX_ROUNDS = 16;

export interface CommitOptions {
  /** The processes were listed in this turn, so the revision can start from the table. */
  readonly listed?: boolean;
}

interface Parts {
  readonly state: Pick<State, 'book' | 'flush'>;
  readonly plane: Pick<DataPlane, 'updateProcesses' | 'drain' | 'expectChange' | 'expectUpdate'>;
  readonly publisher: Publisher;
  readonly tracker: Tracker;
  readonly follower: Pick<Follower, 'checkAgainst'>;
  readonly logs: Pick<Logs, 'recordFault'>;
  readonly onCommitted: () => void;
}

/** A change of pace that is still to come does not count. */
function latestChangeNs(book: ClockBook): bigint {
  const presentNs = afterPresent({ realNs: realNowNs() });
  return book.timings().reduce((latestNs, { history }) => {
    const fromNs = history.at(-1)?.fromNs ?? 0n;
    return fromNs > latestNs && fromNs <= presentNs ? fromNs : latestNs;
  }, 0n);
}

export class Committer {
  constructor(private readonly parts: Parts) {}

  /** Gives the PIDs that were put on another clock. */
  async commit(plan: Plan, options: CommitOptions = {}): Promise<Set<number>> {
    try {
      const moved = await this.carryOut(plan, options);
      if (plan.retiming?.earlierLine) await this.finishChangeOfPace(plan.retiming.timing.line);
      // A process that joins later must not make the skip.
      if (plan.retiming?.skip) await this.parts.publisher.publish(plan.book);
      return moved;
    } catch (error) {
      if (plan.fallback) await this.commit(plan.fallback());
      throw error;
    }
  }

  /**
   * For planning a change of time, and committing it. The new line starts when it is planned, so a
   * file time that a program sets before it has been told needs a pin.
   */
  async changingTime<Result>(task: () => Promise<Result>): Promise<Result> {
    this.parts.plane.expectChange(realNowNs());
    try {
      return await task();
    } finally {
      this.parts.plane.expectChange(null);
    }
  }

  /** For a change outside the book, such as of the logging options. */
  async republish(): Promise<void> {
    await this.commit({ book: this.parts.state.book });
  }

  /** Puts right the processes for which the kernel chose otherwise than the evaluator. */
  async correct(): Promise<void> {
    if (this.parts.tracker.sendCorrections()) await this.parts.plane.updateProcesses();
  }

  /** Once the new line is in force, the kernel can forget the earlier one. */
  private async finishChangeOfPace({ anchorNs }: { anchorNs: bigint }): Promise<void> {
    await sleep(Math.max(0, Number((anchorNs - realNowNs()) / NS_PER_MS) + 2));
    await this.republish();
  }

  private async carryOut(plan: Plan, { listed }: CommitOptions): Promise<Set<number>> {
    const { state, plane, publisher, tracker, follower } = this.parts;
    const { book, revision, retiming } = plan;
    const moved = new Set<number>();
    const movedLeaders = plan.followLeaders ? new Set<number>() : undefined;
    const assign = (): boolean =>
      revision !== undefined && this.assign(revision, moved, movedLeaders);
    // The store comes first, so that the kernel never holds a clock that a crash would orphan.
    state.book = book;
    state.flush();
    // A file that is made on the new line must not bear a stamp from the old one's time.
    await stampsReach(latestChangeNs(book));
    tracker.sendCorrections();
    // While the tables change, there is no telling which of them the kernel judged by.
    follower.checkAgainst(null);
    try {
      plane.expectUpdate(true);
      await publisher.publish(book, retiming);
      if (revision && !listed) tracker.list();
      assign();
      await publisher.retire(book);
      await plane.updateProcesses();
      // A child that was half made during the last listing has been reported by now.
      if (moved.size > 0 && assign()) await plane.updateProcesses();
    } finally {
      plane.expectUpdate(false);
      plane.drain();
      follower.checkAgainst(book.tables());
    }
    if (revision) tracker.save();
    this.parts.onCommitted();
    return moved;
  }

  /** True when any process had to be told. */
  private assign(revision: Revision, moved: Set<number>, movedLeaders?: Set<number>): boolean {
    const { state, tracker, logs } = this.parts;
    const { table } = tracker;
    this.parts.plane.drain();
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const assignments = assignmentsFor(table.all(), revision, state.book.tables(), movedLeaders);
      if (assignments.length === 0) return round > 0;
      for (const { pid, judgement } of assignments) {
        if (judgement.clockId !== table.get(pid)?.judgement.clockId) moved.add(pid);
      }
      tracker.assign(assignments);
    }
    logs.recordFault('Some processes changed too fast to be given their new clock.');
    return true;
  }
}
