/**
 * Every display of a time. It needs no zone data, so that a command that only prints starts fast.
 */

import { NS_PER_SECOND } from '../clock';
import { DAY_SECONDS, HOUR_SECONDS, YEAR_SECONDS } from './spans';
import type { CalendarDate, TimeOfDay } from './spec';

/** An instant, with the offset east of Greenwich that its zone has at that instant. */
export interface ZonedTime {
  readonly ns: bigint;
  readonly offsetSeconds: number;
}

export const MONTH_NAMES: readonly string[] =
  'January February March April May June July August September October November December'.split(
    ' ',
  );
const DAY_NAMES = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];
/** Leaves room for any delta within what Date and Temporal can hold. */
const FURTHEST_SECONDS = 7.8e12;
const MS_PER_DAY = DAY_SECONDS * 1000;

function pad(value: number | bigint, digits = 2): string {
  return String(value).padStart(digits, '0');
}

/** Rounds down. A fast clock that is left to run stops showing at about the year 250,000. */
export function wholeSeconds(ns: bigint): number {
  const seconds = Number((ns - fractionNs(ns)) / NS_PER_SECOND);
  return Math.max(-FURTHEST_SECONDS, Math.min(FURTHEST_SECONDS, seconds));
}

export function fractionNs(ns: bigint): bigint {
  return ((ns % NS_PER_SECOND) + NS_PER_SECOND) % NS_PER_SECOND;
}

export function inGmt(ns: bigint): ZonedTime {
  return { ns, offsetSeconds: 0 };
}

/** A Date whose UTC fields are the local ones. */
function wallDate(time: ZonedTime): Date {
  return new Date((wholeSeconds(time.ns) + time.offsetSeconds) * 1000);
}

export function wallFields(time: ZonedTime): CalendarDate & TimeOfDay {
  const wall = wallDate(time);
  return {
    year: wall.getUTCFullYear(),
    month: wall.getUTCMonth() + 1,
    day: wall.getUTCDate(),
    hour: wall.getUTCHours(),
    minute: wall.getUTCMinutes(),
    second: wall.getUTCSeconds(),
    fractionNs: Number(fractionNs(time.ns)),
  };
}

/** `2032-05-14` */
export function formatDay({ year, month, day }: CalendarDate): string {
  return `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
}

/** `10:30:00` */
export function formatTimeOfDay({ hour, minute, second }: TimeOfDay): string {
  return `${pad(hour)}:${pad(minute)}:${pad(second)}`;
}

/** `2032-05-14 10:30:00` */
export function formatDayAndTime(date: CalendarDate, time: TimeOfDay): string {
  return `${formatDay(date)} ${formatTimeOfDay(time)}`;
}

/** The same of an instant, for tables and logs. */
export function formatDateTime(time: ZonedTime): string {
  const fields = wallFields(time);
  return formatDayAndTime(fields, fields);
}

/** The `clock` command: `10:30:00.0` */
export function formatClock(time: ZonedTime): string {
  const fields = wallFields(time);
  return `${formatTimeOfDay(fields)}.${Math.floor(fields.fractionNs / 1e8)}`;
}

/** The `date` command: `2032-05-14 @ 10:30:00.0` */
export function formatDate(time: ZonedTime): string {
  return `${formatDay(wallFields(time))} @ ${formatClock(time)}`;
}

/** `2032-05-14 @ 10:30:00.0 (GMT: 2032-05-14 @ 17:30:00.0)` */
export function formatLocalAndGmt(time: ZonedTime): string {
  return `${formatDate(time)} (GMT: ${formatDate(inGmt(time.ns))})`;
}

/** The two lines that `setdate` prints. */
export function formatChange(before: ZonedTime, after: ZonedTime): string[] {
  return [
    `Date/time prior to alter: ${formatLocalAndGmt(before)}`,
    `Date/time after alter:    ${formatLocalAndGmt(after)}`,
  ];
}

/** The `calendar` command: `Year 2032, day 135` */
export function formatCalendar(time: ZonedTime): string {
  const wall = wallDate(time);
  const year = wall.getUTCFullYear();
  return `Year ${year}, day ${Math.floor((wall.getTime() - Date.UTC(year, 0)) / MS_PER_DAY) + 1}`;
}

/** The `dateline` command: `FRI, MAY 14, 2032, 10:30 AM` */
export function formatDateline(time: ZonedTime): string {
  const { year, month, day, hour, minute } = wallFields(time);
  const monthName = MONTH_NAMES[month - 1]?.slice(0, 3).toUpperCase();
  const clock = `${hour % 12 || 12}:${pad(minute)} ${hour < 12 ? 'AM' : 'PM'}`;
  return `${DAY_NAMES[wallDate(time).getUTCDay()]}, ${monthName} ${day}, ${year}, ${clock}`;
}

/** `+05:30`, with seconds only where a zone has them. */
export function formatUtcOffset(offsetSeconds: number): string {
  const size = Math.abs(offsetSeconds);
  const parts = [Math.floor(size / HOUR_SECONDS), Math.floor(size / 60) % 60];
  if (size % 60 !== 0) parts.push(size % 60);
  return (offsetSeconds < 0 ? '-' : '+') + parts.map((part) => pad(part)).join(':');
}

/** A count of billionths as a decimal without trailing zeros. */
export function formatBillionths(value: bigint): string {
  const fraction = pad(value % NS_PER_SECOND, 9).replace(/0+$/, '');
  return `${value / NS_PER_SECOND}${fraction === '' ? '' : '.'}${fraction}`;
}

const DISTANCE_UNITS = [
  ['y', YEAR_SECONDS],
  ['d', DAY_SECONDS],
  ['h', HOUR_SECONDS],
  ['m', 60],
  ['s', 1],
] as const;

/** Roughly how far a clock is from the real time, in its two largest units: `+5y 144d`, `-2h`. */
export function formatDistance(ns: bigint): string {
  let rest = Math.round(Math.abs(Number(ns)) / 1e9);
  // Whole calendar years miss the mean year by part of a day, to either side.
  const wholeYears = Math.round(rest / YEAR_SECONDS) * YEAR_SECONDS;
  if (wholeYears > 0 && Math.abs(rest - wholeYears) < DAY_SECONDS) rest = wholeYears;
  const largest = DISTANCE_UNITS.findIndex(([, seconds]) => rest >= seconds);
  if (largest < 0) return '0s';
  const parts = DISTANCE_UNITS.slice(largest, largest + 2).flatMap(([unit, seconds]) => {
    const count = Math.floor(rest / seconds);
    rest %= seconds;
    return count === 0 ? [] : [`${count}${unit}`];
  });
  return (ns < 0n ? '-' : '+') + parts.join(' ');
}
