/** The times of records, in the zone that the reader has chosen. */

import * as fs from 'node:fs';
import { showUtc, type ShowTime } from '../../shared/log-lines';
import { callerZone } from '../../shared/time/caller-zone';
import { formatDateTime, formatUtcOffset } from '../../shared/time/format';
import { openZone } from '../../shared/time/zone';
import { NS_PER_SECOND } from '../../shared/clock';
import type { Output } from '../output/output';

const FRACTION_LENGTH = '.000000000Z'.length;
const REMEMBERED_SECONDS = 256;

export function readerZone(out: Output): string {
  return out.settings.gmt ? 'UTC' : callerZone(process.env, fs);
}

/** As the log files write times, but with the local offset: `2032-05-14T10:30:00.000000-07:00`. */
export function timeShower(out: Output): ShowTime {
  const name = readerZone(out);
  if (name === 'UTC' || name === 'Etc/UTC') return showUtc;
  const zone = openZone(name);
  // Zone arithmetic is slow, and most records share their second with the one before.
  const known = new Map<string, readonly [string, string]>();
  const convert = (second: string): readonly [string, string] => {
    const seconds = Date.parse(`${second}Z`) / 1000;
    const offsetSeconds = zone.offsetAt(seconds);
    const wall = formatDateTime({ ns: BigInt(seconds) * NS_PER_SECOND, offsetSeconds });
    return [wall.replace(' ', 'T'), formatUtcOffset(offsetSeconds)];
  };
  return (instant) => {
    const second = instant.slice(0, -FRACTION_LENGTH);
    const parts = known.get(second) ?? convert(second);
    if (known.size >= REMEMBERED_SECONDS) known.clear();
    known.set(second, parts);
    return `${parts[0]}${instant.slice(-FRACTION_LENGTH, -4)}${parts[1]}`;
  };
}
