/** Gives a spec its value: a clock line, from the current time and a zone. */

import { Temporal } from 'temporal-polyfill';
import { type ClockLine, NS_PER_SECOND, readClock, REAL_TIME, withRate } from '../clock';
import { Refusal } from '../refusal';
import { describeDelta } from './describe';
import {
  formatDateTime,
  formatDay,
  formatDayAndTime,
  formatUtcOffset,
  fractionNs,
  wallFields,
  wholeSeconds,
} from './format';
import { HOUR_SECONDS } from './spans';
import {
  type CalendarDate,
  type Delta,
  LAST_YEAR,
  type LineSpec,
  type Moment,
  RANGE_MEND,
  type TimeOfDay,
} from './spec';
import { fixedZone, inZone, placeLocalTime, type Zone } from './zone';

export interface Now {
  readonly realNs: bigint;
  readonly zone: Zone;
  /** The clock that `delta` and a lone `speed` start from; the real time if absent. */
  readonly current?: ClockLine;
}

/** Something that the user should be told about how the words were understood. */
export interface Note {
  readonly code: 'repeated-time' | 'skipped-time' | 'ambiguous-date';
  readonly message: string;
}

export interface Resolution {
  readonly line: ClockLine;
  readonly notes: readonly Note[];
}

interface Reading {
  readonly ns: bigint;
  readonly notes: readonly Note[];
}

const END_SECONDS = Date.UTC(LAST_YEAR + 1, 0) / 1000;

/** Past these a delta cannot end in range, and Temporal would throw. */
const MOST_MONTHS = 12 * 20_000;
const MOST_DAYS = 366 * 20_000;

function toNs(seconds: number, fraction: bigint | number): bigint {
  return BigInt(seconds) * NS_PER_SECOND + BigInt(fraction);
}

/** The last year may end by GMT or by the zone, whichever is later. */
function inRange(ns: bigint, zone: Zone): boolean {
  const seconds = wholeSeconds(ns);
  return ns >= 0n && seconds + Math.min(0, zone.offsetAt(END_SECONDS)) < END_SECONDS;
}

function outOfRange(what: string): Refusal {
  return new Refusal('out-of-range', `${what} is out of range.`, RANGE_MEND);
}

function locate(date: CalendarDate, time: TimeOfDay, zone: Zone): Reading & { skipped: boolean } {
  const wallMs = Date.UTC(date.year, date.month - 1, date.day, time.hour, time.minute, time.second);
  const { epochSeconds, occurs } = placeLocalTime(wallMs / 1000, zone);
  const ns = toNs(epochSeconds, time.fractionNs);
  if (occurs === 'once') return { ns, notes: [], skipped: false };
  const wanted = formatDayAndTime(date, time);
  const taken = inZone(ns, zone);
  const note: Note =
    occurs === 'twice'
      ? {
          code: 'repeated-time',
          message: `${wanted} occurs twice in ${zone.name}, as daylight saving ends; the first (${formatUtcOffset(taken.offsetSeconds)}) is used.`,
        }
      : {
          code: 'skipped-time',
          message: `Daylight saving skips ${wanted} in ${zone.name}; ${formatDateTime(taken)} is used.`,
        };
  return { ns, notes: [note], skipped: occurs === 'never' };
}

function resolveMoment(moment: Moment, now: Now): Reading {
  if (moment.kind === 'epoch') {
    if (inRange(moment.ns, now.zone)) return { ns: moment.ns, notes: [] };
    throw outOfRange(`@${wholeSeconds(moment.ns)}`);
  }
  const { date, offsetSeconds, otherReading } = moment;
  const zone =
    offsetSeconds === null ? now.zone : fixedZone(formatUtcOffset(offsetSeconds), offsetSeconds);
  // The real fraction of a second keeps the offset whole, which is the runtime's quickest case.
  const time = moment.time ?? wallFields(inZone(now.realNs, zone));
  const { ns, notes, skipped } = locate(date, time, zone);
  const wanted = formatDayAndTime(date, time);
  const taken = inZone(ns, zone);
  // A time of day that the user did not choose may move, so long as the date holds.
  if (skipped && (moment.time !== null || wallFields(taken).day !== date.day)) {
    throw new Refusal(
      'skipped-time',
      `${wanted} does not exist in ${zone.name}: daylight saving skips it.`,
      `Choose a time outside the gap, such as ${formatDateTime(taken)}, or add an offset from GMT.`,
    );
  }
  if (!inRange(ns, zone)) throw outOfRange(`${wanted} in ${zone.name}`);
  if (otherReading === undefined) return { ns, notes };
  const message = `The date is read as ${formatDay(date)}, not ${formatDay(otherReading)}; a four-digit year leaves no doubt.`;
  return { ns, notes: [{ code: 'ambiguous-date', message }, ...notes] };
}

/** Years to days move the local date and keep the time of day; smaller units are elapsed time. */
function addDelta(fromNs: bigint, delta: Delta, zone: Zone): Reading {
  const months = delta.year * 12 + delta.month;
  const days = delta.week * 7 + delta.day;
  const refusal = (): Refusal =>
    outOfRange(`${formatDateTime(inZone(fromNs, zone))} plus ${describeDelta(delta)}`);
  if (Math.abs(months) > MOST_MONTHS || Math.abs(days) > MOST_DAYS) throw refusal();
  let moved: Reading = { ns: fromNs, notes: [] };
  if (months !== 0 || days !== 0) {
    const from = wallFields(inZone(fromNs, zone));
    const date = new Temporal.PlainDate(from.year, from.month, from.day)
      .add({ months })
      .add({ days });
    // Date.UTC would take a year below 100 for one of the 1900s.
    if (date.year < 100) throw refusal();
    moved = locate(date, from, zone);
  }
  const seconds =
    BigInt(delta.hour) * BigInt(HOUR_SECONDS) + BigInt(delta.minute) * 60n + BigInt(delta.second);
  const ns = moved.ns + seconds * NS_PER_SECOND;
  if (!inRange(ns, zone)) throw refusal();
  return { ns, notes: moved.notes };
}

function startAt({ ns, notes }: Reading, rate: bigint, now: Now): Resolution {
  return { line: { baseNs: ns, anchorNs: now.realNs, rate }, notes };
}

/** Throws a Refusal. `original` gives REAL_TIME; `@NAME` is for the caller to look up. */
export function resolveClock(spec: LineSpec, now: Now): Resolution {
  const current = now.current ?? REAL_TIME;
  switch (spec.kind) {
    case 'original':
      return { line: REAL_TIME, notes: [] };
    case 'files':
      return { line: current, notes: [] };
    case 'speed':
      return { line: withRate(current, spec.rate, now.realNs), notes: [] };
    case 'relative':
      return startAt(resolveMoment(spec.moment, now), spec.rate, now);
    case 'absolute': {
      const { ns, notes } = resolveMoment(spec.moment, now);
      const timeGiven = spec.moment.kind === 'epoch' || spec.moment.time !== null;
      return startAt({ ns: timeGiven ? ns : ns - fractionNs(ns), notes }, 0n, now);
    }
    case 'delta': {
      const fromNs = spec.fromReal ? now.realNs : readClock(current, now.realNs);
      return startAt(addDelta(fromNs, spec.delta, now.zone), spec.rate, now);
    }
  }
}

/** Moves a clock and keeps its rate, so that a paused clock stays paused. Throws a Refusal. */
export function advanceClock(line: ClockLine, delta: Delta, now: Now): Resolution {
  return startAt(addDelta(readClock(line, now.realNs), delta, now.zone), line.rate, now);
}
