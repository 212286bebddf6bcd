/** `setdate`: the clock of the caller's session. */

import { planSetdate } from '../plans/setdate';
import { changeReport } from '../reports/clocks';
import { warnIfStillPrivate, warnIfUnheeded } from '../reports/warnings';
import type { Handlers } from './handler';
import { clockRequest, reporterOf, warnOfTracks } from './present';
import type { Needs } from './services';

export function setdateHandlers({
  changes,
  observer,
}: Needs<'changes' | 'observer'>): Handlers<'setdate'> {
  return {
    setdate: {
      access: 'anyone',
      audit: ({ clock }) => `setdate ${clock.join(' ')}`,
      run: async ({ callerEnds = false, ...words }, caller) => {
        const plan = await changes.make(
          (situation) => planSetdate(situation, { ...clockRequest(words, caller), callerEnds }),
          { listFirst: true },
        );
        const { clock, book, sessionId } = plan;
        const after = observer.situation();
        const setter = after.table.get(caller.pid);
        const unheeded = clock
          ? warnIfUnheeded(clock, setter, book)
          : warnIfStillPrivate(setter, book);
        return {
          ...changeReport(
            plan.retiming,
            ...unheeded,
            ...plan.warnings,
            ...warnOfTracks(observer, plan),
          ),
          sessionId,
          clock: clock ? reporterOf(after).clock(clock) : null,
        };
      },
    },
  };
}
