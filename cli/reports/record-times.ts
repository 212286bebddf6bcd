/** The times of records, in the zone that the reader has chosen. */

import type { ShowTime } from '../../shared/log-lines';
import { formatDateTime, formatUtcOffset } from '../../shared/time/format';
import type { Output } from '../output/output';
import { timeDisplay } from '../output/times';

const NO_FRACTION = '.000000000Z';
const REMEMBERED_SECONDS = 256;

/** As the log files write times, but with the local offset: `2032-05-14T10:30:00.000000-07:00`. */
export async function recordTimeText(out: Output): Promise<ShowTime> {
  const display = await timeDisplay(out.settings);
  const convert = (second: string): readonly [wall: string, zone: string] => {
    const time = display(second + NO_FRACTION);
    const zone = time.offsetSeconds === 0 ? 'Z' : formatUtcOffset(time.offsetSeconds);
    return [formatDateTime(time).replace(' ', 'T'), zone];
  };
  // Zone arithmetic is slow, and most records share their second with the one before.
  const known = new Map<string, ReturnType<typeof convert>>();
  return (instant) => {
    const second = instant.slice(0, -NO_FRACTION.length);
    const parts = known.get(second) ?? convert(second);
    if (known.size >= REMEMBERED_SECONDS) known.clear();
    known.set(second, parts);
    return parts[0] + instant.slice(-NO_FRACTION.length, -'000Z'.length) + parts[1];
  };
}
