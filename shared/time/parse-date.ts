/** The date forms: yyyymmdd, mm/dd/[yy]yy, [yy]yy/mm/dd and dd/mm/[yy]yy. */

import { Refusal } from '../refusal';
import { quoted } from '../text/printable';
import { MONTH_NAMES } from './format';
import { type CalendarDate, FIRST_YEAR, RANGE_MEND } from './spec';

export const DATE_MEND =
  'Write a date as 2032-05-14, 05/14/2032 or 20320514, then a time as 10:30.';

const LAST_SHORT_YEAR_OF_2000S = 37;

export interface DateReading {
  readonly date: CalendarDate;
  readonly otherReading?: CalendarDate;
}

function fullYear(digits: string, word: string): number | Refusal {
  const year = Number(digits);
  if (digits.length === 2) {
    if (year <= LAST_SHORT_YEAR_OF_2000S) return 2000 + year;
    if (1900 + year >= FIRST_YEAR) return 1900 + year;
    return new Refusal(
      'two-digit-year',
      `The two-digit year ${digits} in ${quoted(word)} is not valid: 00-37 mean 2000-2037, and 70-99 mean 1970-1999.`,
      `Write the year with four digits, such as 20${digits}.`,
    );
  }
  if (digits.length < 4) {
    return new Refusal('bad-date', `The year in ${quoted(word)} needs 2 or 4 digits.`, DATE_MEND);
  }
  if (digits.length === 4 && year >= FIRST_YEAR) return year;
  return new Refusal('out-of-range', `The year in ${quoted(word)} is out of range.`, RANGE_MEND);
}

function reading(word: string, yyyy: string, mm: string, dd: string): CalendarDate | Refusal {
  if (mm.length > 2 || dd.length > 2) return notADate(word);
  const [year, month, day] = [fullYear(yyyy, word), Number(mm), Number(dd)];
  if (year instanceof Refusal) return year;
  const monthName = MONTH_NAMES[month - 1];
  if (monthName === undefined) {
    const cause = `${quoted(word)} is not a date: there is no month ${month}.`;
    return new Refusal('no-such-date', cause, DATE_MEND);
  }
  const days = new Date(Date.UTC(year, month, 0)).getUTCDate();
  if (day >= 1 && day <= days) return { year, month, day };
  return new Refusal(
    'no-such-date',
    `${quoted(word)} is not a date: there is no ${monthName} ${day} in ${year}.`,
    `${monthName} ${year} has ${days} days: choose a day from 1 to ${days}.`,
  );
}

function notADate(word: string): Refusal {
  return new Refusal('bad-date', `${quoted(word)} is not a date.`, DATE_MEND);
}

/** The readings that the numbers allow, the preferred one first. */
function readings(word: string): (CalendarDate | Refusal)[] {
  const [, a, b, c] =
    /^(\d{4})(\d\d)(\d\d)$/.exec(word) ?? /^(\d+)[-/](\d+)[-/](\d+)$/.exec(word) ?? [];
  if (a === undefined || b === undefined || c === undefined) return [];
  const [first, last] = [Number(a), Number(c)];
  if (a.length > 2) return [reading(word, a, b, c)];
  if (c.length > 2) return [first <= 12 ? reading(word, c, a, b) : reading(word, c, b, a)];
  if (first === 0 || first > 31) return [reading(word, a, b, c)];
  if (first <= 12) return [reading(word, c, a, b)];
  if (last === 0 || last > 31) return [reading(word, c, b, a)];
  return [reading(word, a, b, c), reading(word, c, b, a)];
}

export function parseDate(word: string): DateReading {
  const all = readings(word);
  const [date, other] = all.filter((one): one is CalendarDate => !(one instanceof Refusal));
  if (date === undefined) throw all.find((one) => one instanceof Refusal) ?? notADate(word);
  return other === undefined || other.year === date.year ? { date } : { date, otherReading: other };
}
