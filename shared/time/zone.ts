/** Time zones, by database name or POSIX string, behind one question: what is the offset then? */

import { Temporal } from 'temporal-polyfill';
import { Refusal } from '../refusal';
import { quoted } from '../text/printable';
import { zoneNameInPath } from './caller-zone';
import { wholeSeconds, type ZonedTime } from './format';
import { type Change, type ChangeDay, parsePosixZone, type PosixZone } from './posix-zone';
import { DAY_SECONDS } from './spans';

export interface Zone {
  readonly name: string;
  /** Seconds east of Greenwich at an instant. */
  offsetAt(epochSeconds: number): number;
}

export function fixedZone(name: string, offsetSeconds: number): Zone {
  return { name, offsetAt: () => offsetSeconds };
}

export const UTC: Zone = fixedZone('UTC', 0);

function dateOfChange(day: ChangeDay, year: number): Temporal.PlainDate {
  const newYear = new Temporal.PlainDate(year, 1, 1);
  if (day.kind === 'ordinal') return newYear.add({ days: day.day });
  if (day.kind === 'julian') {
    return newYear.add({ days: day.day - 1 + Number(newYear.inLeapYear && day.day >= 60) });
  }
  const first = newYear.with({ month: day.month });
  const days = ((day.weekday - first.dayOfWeek + 7) % 7) + (day.week - 1) * 7;
  return first.add({ days: days < first.daysInMonth ? days : days - 7 });
}

function posixZone(name: string, { offsetSeconds, daylight }: PosixZone): Zone {
  if (daylight === undefined) return fixedZone(name, offsetSeconds);
  const offsetAt = (epochSeconds: number): number => {
    const year = new Date(epochSeconds * 1000).getUTCFullYear();
    const instant = (change: Change, offsetBefore: number): number => {
      const { year: y, month, day } = dateOfChange(change.day, year);
      return Date.UTC(y, month - 1, day) / 1000 + change.seconds - offsetBefore;
    };
    const start = instant(daylight.start, offsetSeconds);
    const end = instant(daylight.end, daylight.offsetSeconds);
    const [started, ended] = [epochSeconds >= start, epochSeconds >= end];
    // South of the equator, daylight saving spans the new year.
    const saving = start > end ? started || !ended : started && !ended;
    return saving ? daylight.offsetSeconds : offsetSeconds;
  };
  return { name, offsetAt };
}

function databaseZone(name: string): Zone | undefined {
  const offsetAt = (epochSeconds: number): number =>
    Temporal.Instant.fromEpochMilliseconds(epochSeconds * 1000).toZonedDateTimeISO(name)
      .offsetNanoseconds / 1e9;
  try {
    offsetAt(0);
    return { name, offsetAt };
  } catch {
    return undefined;
  }
}

/** Takes what `callerZone` gives, or a value of TZ that needs no file to be understood. */
export function openZone(tz: string): Zone {
  const name = zoneNameInPath(tz) ?? tz.replace(/^:/, '');
  if (/^((Etc\/)?(UTC|GMT)|Factory)?$/.test(name)) return UTC;
  const posix = parsePosixZone(name);
  // EST5EDT and its like are both; the C library prefers the database, which knows their history.
  const zone =
    (/^[A-Za-z][\w/+-]*$/.test(name) ? databaseZone(name) : undefined) ??
    (posix && posixZone(name, posix));
  if (zone !== undefined) return zone;
  throw new Refusal(
    'unknown-zone',
    `The time zone ${quoted(tz)} is unknown to this version of Node.js.`,
    'Set TZ to a name such as Europe/Paris, or to a POSIX string such as EST5.',
  );
}

export function inZone(ns: bigint, zone: Zone): ZonedTime {
  return { ns, offsetSeconds: zone.offsetAt(wholeSeconds(ns)) };
}

export interface Placement {
  /** The first instant with that local time; for a skipped one, as far past the gap's start. */
  readonly epochSeconds: number;
  readonly occurs: 'once' | 'twice' | 'never';
}

/** Finds a local time, given as the seconds since 1970 that it would be in GMT. */
export function placeLocalTime(wallSeconds: number, zone: Zone): Placement {
  const before = zone.offsetAt(wallSeconds - DAY_SECONDS);
  const after = zone.offsetAt(wallSeconds + DAY_SECONDS);
  const fits = [...new Set([before, after])].filter(
    (offset) => zone.offsetAt(wallSeconds - offset) === offset,
  );
  if (fits.length === 0) return { epochSeconds: wallSeconds - before, occurs: 'never' };
  const occurs = fits.length === 1 ? 'once' : 'twice';
  return { epochSeconds: wallSeconds - Math.max(...fits), occurs };
}
