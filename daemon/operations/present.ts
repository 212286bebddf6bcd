/** Gives planners and reports the present moment, which they may not read themselves. */

import type { ParamsOf } from '../../shared/protocol/operations';
import { parseClock } from '../../shared/time/parse';
import { nowIn, realNowNs } from '../host/real-time';
import type { ClockRequest, Situation } from '../plans/plan';
import type { Caller } from '../processes/caller';
import { ClockReporter } from '../reports/clocks';

export function clockRequest({ clock, timeZone }: ParamsOf<'parse'>, caller: Caller): ClockRequest {
  return { spec: parseClock(clock), readNow: () => nowIn(timeZone), caller };
}

export function reporterOf(situation: Situation): ClockReporter {
  return new ClockReporter(situation, realNowNs());
}
