/** Keeps the total of all calls, from the kernel's counts. */

import { realNowNs } from '../host/real-time';
import { addCounts, callCount, NO_CALLS, type CallCounts } from '../processes/calls';
import { totalsAt, totalsZeroedAt, type CallTotals } from '../processes/calls';
import type { State } from '../store/state';
import type { Running } from './running';

const ATTEMPTS_AT_A_STILL_COUNT = 3;

export class CallCounter {
  constructor(
    private readonly state: Pick<State, 'get' | 'set' | 'flush'>,
    private readonly running: () => Pick<Running, 'plane' | 'tracker'> | undefined,
  ) {}

  /** Lists the processes on the way. */
  count(): CallTotals {
    return this.keep(totalsAt(this.state.get('calls'), this.countInKernel()));
  }

  zero(): CallTotals {
    return this.keep(totalsZeroedAt(this.countInKernel(), realNowNs()));
  }

  private keep(totals: CallTotals): CallTotals {
    this.state.set('calls', totals);
    this.state.flush();
    return totals;
  }

  /** A process that ends during the listing could be counted twice or not at all, so it is tried again. */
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
