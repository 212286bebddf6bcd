/** The time that this session reads, in the manual's four formats. */

import {
  formatCalendar,
  formatClock,
  formatDate,
  formatDateline,
  inGmt,
  type ZonedTime,
} from '../../shared/time/format';
import { callIfRunning } from '../client/call';
import { fromReported } from '../output/times';
import type { Command } from '../syntax/command';
import { keyword, noMoreWords, spellings } from '../syntax/words';
import { callerTimeZone } from '../system/time-zone';

const ZONES = { GMT: 'gmt', UTC: 'gmt', LOCaltime: 'local' } as const;

function display(name: string, example: string, format: (time: ZonedTime) => string): Command {
  return {
    usage: [`${name} [gmt | local]`],
    details: `Shows the time on this session's clock, as in "${example}". It is local time \
unless "gmt" or "set gmt" says otherwise. Needs no daemon.`,
    keywords: spellings(ZONES),
    async run({ words: [zone, ...rest], out }) {
      noMoreWords(name, rest);
      const gmt = zone === undefined ? out.settings.gmt : keyword(zone, ZONES, 'zone') === 'gmt';
      const timeZone = callerTimeZone();
      const now =
        (await callIfRunning('now', { timeZone })) ??
        (await import('../client/without-daemon')).now(timeZone);
      const time = fromReported(now.time);
      out.report('now', now, () => [gmt ? `${format(inGmt(time.ns))} GMT` : format(time)]);
    },
  };
}

export const date = display('date', '2032-05-14 @ 10:30:00.0', formatDate);
export const dateline = display('dateline', 'FRI, MAY 14, 2032, 10:30 AM', formatDateline);
export const calendar = display('calendar', 'Year 2032, day 135', formatCalendar);
export const clock = display('clock', '10:30:00.0', formatClock);
