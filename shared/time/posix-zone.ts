/** The syntax of a POSIX TZ string, such as `EST5` or `CET-1CEST,M3.5.0,M10.5.0/3` (tzset(3)). */

import { HOUR_SECONDS, spanSeconds } from './spans';

export type ChangeDay =
  /** Week 5 is the last; weekday 0 is Sunday. */
  | {
      readonly kind: 'weekday';
      readonly month: number;
      readonly week: number;
      readonly weekday: number;
    }
  /** From 1, never counting February 29. */
  | { readonly kind: 'julian'; readonly day: number }
  /** From 0, counting February 29. */
  | { readonly kind: 'ordinal'; readonly day: number };

export interface Change {
  readonly day: ChangeDay;
  /** After that day's local midnight; it may be negative, or more than a day. */
  readonly seconds: number;
}

export interface PosixZone {
  /** East of Greenwich, the opposite of how the string writes it. */
  readonly offsetSeconds: number;
  readonly daylight?: {
    readonly offsetSeconds: number;
    readonly start: Change;
    readonly end: Change;
  };
}

const NAME = '(?:[A-Za-z]{3,}|<[A-Za-z0-9+-]{3,}>)';
const SPAN = '[-+]?\\d{1,3}(?::\\d\\d?){0,2}';
const DAY = 'M(?:1[0-2]|0?[1-9])\\.[1-5]\\.[0-6]|J?\\d{1,3}';
const CHANGE = `,(${DAY})(?:/(${SPAN}))?`;
const ZONE = new RegExp(`^${NAME}(${SPAN})(?:(${NAME})(${SPAN})?(?:${CHANGE}${CHANGE})?)?$`);

function change(day: string, time = '2'): Change {
  const seconds = spanSeconds(time);
  if (day.startsWith('J')) return { day: { kind: 'julian', day: Number(day.slice(1)) }, seconds };
  if (!day.startsWith('M')) return { day: { kind: 'ordinal', day: Number(day) }, seconds };
  const [month = 1, week = 1, weekday = 0] = day.slice(1).split('.').map(Number);
  return { day: { kind: 'weekday', month, week, weekday }, seconds };
}

export function parsePosixZone(tz: string): PosixZone | undefined {
  // Without dates, the C library assumes those of the United States.
  const [
    ,
    west,
    daylightName,
    daylightWest,
    start = 'M3.2.0',
    startTime,
    end = 'M11.1.0',
    endTime,
  ] = ZONE.exec(tz) ?? [];
  if (west === undefined) return undefined;
  const east = (span: string): number => 0 - spanSeconds(span, 24);
  const offsetSeconds = east(west);
  if (daylightName === undefined) return { offsetSeconds };
  const daylight = {
    offsetSeconds: daylightWest === undefined ? offsetSeconds + HOUR_SECONDS : east(daylightWest),
    start: change(start, startTime),
    end: change(end, endTime),
  };
  return { offsetSeconds, daylight };
}
