/** The caller's time, and `parse`. Neither changes anything. */

import { readClock } from '../../shared/clock';
import { NO_CLOCK, type ClockId } from '../../shared/precedence';
import { parseClock } from '../../shared/time/parse';
import { resolveSetting } from '../clocks/setting';
import type { Context } from '../context';
import { nowIn } from '../host/real-time';
import type { Lifecycle } from '../lifecycle';
import { changeReport, clockReading, ClockReporter, zonedTime } from '../reports/clocks';
import type { Caller, Handlers } from '../server/handler';

export function nowHandlers(context: Context, lifecycle: Lifecycle): Handlers<'now' | 'parse'> {
  const { book } = context;
  const clockOf = ({ pid }: Caller): ClockId =>
    lifecycle.governor?.plane.lookUp(pid)?.judgement.clockId ?? NO_CLOCK;
  return {
    now: {
      access: 'anyone',
      run: ({ timeZone }, caller) => {
        const { zone, realNs } = nowIn(timeZone);
        const id = clockOf(caller);
        return {
          time: zonedTime(readClock(book.timingAt(id).line, realNs), zone),
          realTime: zonedTime(realNs, zone),
          clock: new ClockReporter(context, lifecycle.governor).clockById(id),
        };
      },
    },
    parse: {
      access: 'anyone',
      run: ({ clock, timeZone }, caller) => {
        const now = nowIn(timeZone);
        const current = book.timingAt(clockOf(caller));
        const change = resolveSetting(
          parseClock(clock),
          { setterUid: caller.uid, now, current },
          book,
        );
        return {
          ...changeReport(current, change, now),
          clock: clockReading(change.timing, now.realNs),
        };
      },
    },
  };
}
