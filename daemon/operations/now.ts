/** The caller's time, and `parse`. Neither changes anything. */

import { readClock } from '../../shared/clock';
import { clockReading, zonedTime } from '../../shared/time/readings';
import { resolveSetting } from '../clocks/setting';
import { nowIn } from '../host/real-time';
import { changeReport } from '../reports/clocks';
import type { Handlers } from './handler';
import { clockRequest, reporterOf } from './present';
import type { Needs } from './services';

export function nowHandlers({ observer }: Needs<'observer'>): Handlers<'now' | 'parse'> {
  return {
    now: {
      access: 'anyone',
      run: ({ timeZone }, caller) => {
        const { zone, realNs } = nowIn(timeZone);
        const id = observer.clockIdOf(caller.pid);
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
      run: (words, caller) => {
        const { spec, now } = clockRequest(words, caller);
        const wanted = {
          spec,
          now,
          setterUid: caller.uid,
          currentId: observer.clockIdOf(caller.pid),
        };
        const retiming = resolveSetting(observer.situation().book, wanted);
        return {
          ...changeReport({ before: retiming.before, retiming, now }),
          clock: clockReading(retiming.timing, now.realNs),
        };
      },
    },
  };
}
