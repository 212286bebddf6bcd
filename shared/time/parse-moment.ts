/** A date with its optional time of day and offset from GMT, or `@epoch`. */

import { Refusal } from '../refusal';
import { quoted } from '../text/printable';
import { parseDate } from './parse-date';
import { spanSeconds } from './spans';
import { type Moment, RANGE_MEND, type TimeOfDay } from './spec';

const TIME_MEND = 'Write a time as hh:mm[:ss] or hhmm[ss], from 00:00 to 23:59:59.';
const EPOCH = /^@([-+]?)(\d+)(?:\.(\d+))?$/;
const LONGEST_EPOCH_DIGITS = 12;
const DATE_AND_TIME = /^([\d/-]+)T(.+)$|^(\d{8})(\d{4}(?:\d\d)?(?:\D.*)?)$/i;
const TIME_FORMS = [
  /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?$/,
  /^(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?$/,
];

/** The value of `whole.fraction` in billionths; further digits are dropped. */
export function billionths(whole: string, fraction = ''): bigint {
  return BigInt(whole + fraction.padEnd(9, '0').slice(0, 9));
}

function parseEpoch(word: string): Moment | undefined {
  const [, sign, whole, fraction] = EPOCH.exec(word) ?? [];
  if (whole === undefined) return undefined;
  if (sign === '-' || whole.length > LONGEST_EPOCH_DIGITS) {
    const mend = `${RANGE_MEND} The number after @ counts seconds, not milliseconds.`;
    throw new Refusal('out-of-range', `${quoted(word)} is out of range.`, mend);
  }
  return { kind: 'epoch', ns: billionths(whole, fraction) };
}

function parseTime(digits: string, half: string | undefined): TimeOfDay {
  const match = TIME_FORMS.map((form) => form.exec(digits)).find((found) => found !== null);
  const [hour, minute, second] = [Number(match?.[1]), Number(match?.[2]), Number(match?.[3] ?? 0)];
  const hourExists = half === undefined ? hour <= 23 : hour >= 1 && hour <= 12;
  if (!(hourExists && minute <= 59 && second <= 59)) {
    const written = half === undefined ? digits : `${digits} ${half}`;
    throw new Refusal('bad-time', `${quoted(written)} is not a time of day.`, TIME_MEND);
  }
  return {
    hour: half === undefined ? hour : (hour % 12) + (half.toLowerCase() === 'pm' ? 12 : 0),
    minute,
    second,
    fractionNs: Number(billionths('0', match?.[4])),
  };
}

function parseUtcOffset(word: string): number {
  if (/^(z|utc|gmt)$/i.test(word)) return 0;
  const [, sign, hours, minutes = '0'] = /^([-+])(\d\d)(?::?(\d\d))?$/.exec(word) ?? [];
  if (!(Number(hours) <= 23 && Number(minutes) <= 59)) {
    throw new Refusal(
      'bad-offset',
      `${quoted(word)} is not an offset from GMT.`,
      'Write Z, +02:00 or -0700, or set TZ to name a zone.',
    );
  }
  const seconds = spanSeconds(`${hours}:${minutes}`);
  return sign === '-' ? 0 - seconds : seconds;
}

/** Parts `10:30pm+02:00` into its three words. */
function splitTime(word: string): string[] {
  const parts = /^([\d:.,]+)([ap]m)?(z|utc|gmt|[-+][\d:]+)?$/i.exec(word);
  return parts === null ? [word] : parts.slice(1).filter(Boolean);
}

/** Takes a moment from the front of the words, and leaves the rest. */
export function takeMoment(words: string[]): Moment {
  const takeIf = (form: RegExp): string | undefined =>
    form.test(words[0] ?? '') ? words.shift() : undefined;
  const first = words.shift() ?? '';
  const epoch = parseEpoch(first);
  if (epoch !== undefined) return epoch;

  const [day = first, joinedTime] = DATE_AND_TIME.exec(first)?.slice(1).filter(Boolean) ?? [];
  const reading = parseDate(day);
  // Our own output puts an @ between date and time, and people paste it back.
  if (joinedTime === undefined && /^\d/.test(words[1] ?? '')) takeIf(/^@$/);
  const timeWord = joinedTime ?? takeIf(/^\d/);
  if (timeWord !== undefined) words.unshift(...splitTime(timeWord));
  const time = timeWord === undefined ? null : parseTime(words.shift() ?? '', takeIf(/^[ap]m$/i));
  const offset = takeIf(/^(z|utc|gmt|[-+]\d[\d:]*)$/i);
  const offsetSeconds = offset === undefined ? null : parseUtcOffset(offset);
  return { kind: 'calendar', ...reading, time, offsetSeconds };
}
