/** Keeps the book true to idle clocks: each turn takes in their leaps, and bars more until it ends. */

import { birthsOf } from '../clocks/pins';
import type { DataPlane } from '../kernel/types';
import type { Logs } from '../logs/logs';
import { idleClocks, planLeaps } from '../plans/leaps';
import type { Plan } from '../plans/plan';
import type { State } from '../store/state';
import type { Committer } from './committer';

/** Often enough that the gate has room for a line for each leap. */
const PERIOD_MS = 500;

interface Parts {
  readonly state: Pick<State, 'book'>;
  readonly plane: Pick<DataPlane, 'leaps' | 'pins'>;
  readonly committer: Pick<Committer, 'commit'>;
  readonly logs: Pick<Logs, 'recordFault'>;
  readonly takeTurn: () => void;
}

export class LeapKeeper {
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: Parts) {}

  /** For the leaps that were made while there was no daemon. Recovery commits the book. */
  async takeOver(): Promise<void> {
    const { state, plane } = this.parts;
    await plane.leaps.bar();
    state.book = this.plan()?.book ?? state.book;
  }

  /** It never fails, so that a gate in trouble cannot keep `disable` from its turn. */
  async beginTurn(): Promise<void> {
    const { plane, committer, logs } = this.parts;
    try {
      await plane.leaps.bar();
      const plan = this.plan();
      if (plan) await committer.commit(plan);
    } catch (error) {
      logs.recordFault(`Could not take in the leaps of idle clocks: ${(error as Error).message}`);
    }
  }

  endTurn(): void {
    const { state, plane, takeTurn } = this.parts;
    plane.leaps.allow();
    clearTimeout(this.timer);
    if (idleClocks(state.book).size > 0) this.timer = setTimeout(takeTurn, PERIOD_MS);
  }

  private plan(): Plan | undefined {
    const { state, plane } = this.parts;
    const { book } = state;
    const leaps = [...idleClocks(book)]
      .map(([timeline, id]) => [timeline, plane.leaps.of(id)] as const)
      .filter(([, made]) => made.length > 0);
    if (leaps.length === 0) return undefined;
    const pins = [...plane.pins.keepOnly(() => birthsOf(book.timings())).values()].flat();
    return planLeaps(book, new Map(leaps), new Set(pins.map(({ lineNs }) => lineNs)));
  }
}
