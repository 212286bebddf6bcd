/** The caller's time, and `parse`. Neither changes anything. */

import { readClock } from '../../shared/clock';
import { NO_CLOCK, type ClockId } from '../../shared/precedence';
import { parseClock } from '../../shared/time/parse';
import { clockReading, zonedTime } from '../../shared/time/readings';
import { previewSetting } from '../clocks/setting';
import { nowIn } from '../host/real-time';
import type { Caller } from '../processes/caller';
import { changeReport } from '../reports/clocks';
import type { Handlers } from './handler';
import { reporterOf } from './present';
import type { Needs } from './services';

export function nowHandlers({ observer }: Needs<'observer'>): Handlers<'now' | 'parse'> {
  const clockIdOf = ({ pid }: Caller): ClockId =>
    observer.lookUp(pid)?.judgement.clockId ?? NO_CLOCK;
  return {
    now: {
      access: 'anyone',
      run: ({ timeZone }, caller) => {
        const { zone, realNs } = nowIn(timeZone);
        const id = clockIdOf(caller);
        const situation = observer.situation();
        return {
          time: zonedTime(readClock(situation.book.timingAt(id).line, realNs), zone),
          realTime: zonedTime(realNs, zone),
          clock: reporterOf(situation).clockById(id),
        };
      },
    },
    parse: {
      access: 'anyone',
      run: ({ clock, timeZone }, caller) => {
        const now = nowIn(timeZone);
        const change = previewSetting(observer.book, {
          spec: parseClock(clock),
          readNow: () => now,
          caller,
          currentId: clockIdOf(caller),
        });
        return { ...changeReport(change), clock: clockReading(change.timing, now.realNs) };
      },
    },
  };
}
