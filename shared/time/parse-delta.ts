/** The offset of the delta method: signed terms such as `5 years -2 hours`. */

import { Refusal } from '../refusal';
import { expectKeyword, type Keywords } from '../text/keywords';
import { quoted } from '../text/printable';
import { type Delta, RANGE_MEND, type Unit } from './spec';

export const UNIT_WORDS: Keywords<Unit> = {
  years: 'year',
  months: 'month',
  weeks: 'week',
  days: 'day',
  hours: 'hour',
  minutes: 'minute',
  seconds: 'second',
  yrs: 'year',
  wks: 'week',
  hrs: 'hour',
  mins: 'minute',
  secs: 'second',
};

const DELTA_MEND = 'Write numbers with units, such as "5 years" or "-1 day 2 hours".';

/** More seconds than the whole range holds, and still exact as a number. */
const LARGEST_COUNT = 1e12;
const LONGEST_OFFSET = 500;

/** Parts `1d-12h` and `5years,` into numbers and units, and joins a lone sign to its number. */
function tokens(words: readonly string[]): string[] {
  return words
    .join(' ')
    .replace(/(^| )([-+]) (?=\d)/g, '$1$2')
    .split(' ')
    .map((word) => word.replace(/(?<=[a-z]),$/i, ''))
    .flatMap((word) =>
      /^[-+]?\d/.test(word) ? word.split(/(?<=\d)(?=[a-z])|(?<=[a-z])(?=[-+\d])/i) : word,
    )
    .filter((word) => word !== '');
}

function parseCount(word: string): number {
  if (/^[-+]?\d*[.,]\d+$/.test(word)) {
    const mend = 'Use a smaller unit: "90 minutes" for 1.5 hours.';
    throw new Refusal('bad-delta', `${quoted(word)} is not a whole number.`, mend);
  }
  if (!/^[-+]?\d+$/.test(word)) {
    throw new Refusal(
      'bad-delta',
      `The offset has ${quoted(word)} where a number belongs.`,
      DELTA_MEND,
    );
  }
  if (Math.abs(Number(word)) > LARGEST_COUNT) {
    throw new Refusal('out-of-range', `The offset ${quoted(word)} is out of range.`, RANGE_MEND);
  }
  return Number(word);
}

export function parseTerms(words: readonly string[]): Delta {
  if (words.join(' ').length > LONGEST_OFFSET) {
    throw new Refusal('bad-delta', 'The offset is too long.', DELTA_MEND);
  }
  const rest = tokens(words);
  if (rest.length === 0) throw new Refusal('bad-delta', 'The offset is missing.', DELTA_MEND);
  const delta = { year: 0, month: 0, week: 0, day: 0, hour: 0, minute: 0, second: 0 };
  for (let at = 0; at < rest.length; at += 2) {
    const count = parseCount(rest[at] ?? '');
    const unit = rest[at + 1];
    if (unit === undefined) {
      throw new Refusal('bad-delta', `The number ${count} has no unit.`, DELTA_MEND);
    }
    delta[expectKeyword(unit, UNIT_WORDS, 'unit')] += count;
  }
  return delta;
}

export function isDelta(words: readonly string[]): boolean {
  try {
    parseTerms(words);
    return true;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}
