/** Gives planners and reports the present, which they may not look at themselves. */

import type { Warning } from '../../shared/protocol/common';
import type { ParamsOf } from '../../shared/protocol/operations';
import { parseClock } from '../../shared/time/parse';
import type { Clock } from '../clocks/clock';
import type { Made } from '../control/changes';
import type { Observer } from '../control/observer';
import { nowIn, realNowNs } from '../host/real-time';
import type { ClockRequest, Plan, Situation } from '../plans/plan';
import type { Caller } from '../processes/caller';
import { ClockReporter } from '../reports/clocks';
import { warnIfApart } from '../reports/warnings';

export function clockRequest({ clock, timeZone }: ParamsOf<'parse'>, caller: Caller): ClockRequest {
  return { spec: parseClock(clock), readNow: () => nowIn(timeZone), caller };
}

/** Only a listing tells the tracks that the gate has given, so it is spared where there are none. */
export function warnOfTracks(
  observer: Pick<Observer, 'listProcesses'>,
  { book, clock, moved }: Made<Plan & { readonly clock?: Clock }>,
): Warning[] {
  const hasTimeline = clock && book.tables().clocks.get(clock.id)?.timeline;
  return hasTimeline && moved.size > 0 ? warnIfApart(moved, observer.listProcesses()) : [];
}

export function reporterOf(situation: Situation): ClockReporter {
  return new ClockReporter(situation, realNowNs());
}
