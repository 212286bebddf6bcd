/** Keeps the total of all calls, from the kernel's counts. */

import { realNowNs } from '../host/real-time';
import type { DataPlane } from '../kernel/types';
import { addCounts, callCount, NO_CALLS, type CallCounts } from '../processes/calls';
import { totalsAt, totalsCarriedOver, totalsZeroedAt, type CallTotals } from '../processes/calls';
import type { State } from '../store/state';
import type { Tracker } from './tracker';

const ATTEMPTS_AT_A_STILL_COUNT = 3;

interface Counters {
  readonly plane: Pick<DataPlane, 'statistics'>;
  readonly tracker: Pick<Tracker, 'table' | 'list'>;
}

export class CallCounter {
  constructor(
    private readonly state: Pick<State, 'get' | 'set' | 'flush'>,
    private readonly running: () => Counters | undefined,
  ) {}

  /** Lists the processes on the way. */
  count(): CallTotals {
    return this.keep(totalsAt(this.state.get('calls'), this.countInKernel()));
  }

  zero(): CallTotals {
    return this.keep(totalsZeroedAt(this.countInKernel(), realNowNs()));
  }

  /**
   * From the counts in the table, which lag, so that a crash of all the keepers loses few calls.
   */
  estimate(): void {
    const running = this.running();
    if (running === undefined) return;
    const live = running.tracker.table.all().map(({ counts }) => counts);
    const counted = addCounts([running.plane.statistics().endedCalls, ...live]);
    this.state.set('calls', totalsAt(this.state.get('calls'), counted));
  }

  /** Call when the kernel's counters are gone. */
  carryOver(): void {
    this.state.set('calls', totalsCarriedOver(this.state.get('calls')));
  }

  private keep(totals: CallTotals): CallTotals {
    this.state.set('calls', totals);
    this.state.flush();
    return totals;
  }

  /**
   * A process that ends during the listing could be counted twice or not at all, so it is tried
   * again.
   */
  private countInKernel(): CallCounts {
    const running = this.running();
    if (running === undefined) return NO_CALLS;
    const { plane, tracker } = running;
    for (let attempt = 1; ; attempt++) {
      const ended = plane.statistics().endedCalls;
      const live = tracker.list('exact').map(({ counts }) => counts);
      const still = callCount(plane.statistics().endedCalls) === callCount(ended);
      if (still || attempt === ATTEMPTS_AT_A_STILL_COUNT) return addCounts([ended, ...live]);
    }
  }
}
