/** The `<clock>` language. Parsing needs neither the time nor a zone, and loads no zone data. */

import { FILES_CHOICES, type FilesChoice, MAX_RATE, NORMAL_RATE } from '../clock';
import { recordOf } from '../records';
import { Refusal } from '../refusal';
import { expectKeyword, findKeyword, type Keywords } from '../text/keywords';
import { nearestWord } from '../text/nearest';
import { quoted } from '../text/printable';
import { plainText } from '../text/words';
import { expandedStar } from './expanded-star';
import { DATE_MEND } from './parse-date';
import { isDelta, parseTerms } from './parse-delta';
import { billionths, takeMoment } from './parse-moment';
import type { ClockSpec, Delta } from './spec';

type Method = 'original' | 'absolute' | 'relative' | 'delta' | 'pause' | 'resume';

const METHODS: Keywords<Method | 'real'> = {
  RELative: 'relative',
  ABSolute: 'absolute',
  DELTA: 'delta',
  ORIGinal: 'original',
  RCT: 'relative',
  ACT: 'absolute',
  DT: 'delta',
  real: 'real',
  pause: 'pause',
  resume: 'resume',
};

const FILES: Keywords<FilesChoice> = recordOf(FILES_CHOICES, (choice) => choice);

const FILES_MEND = 'Write "files follow", "files real" or "files shift", once.';
const CLOCK_MEND =
  'Give a date such as "2032-05-14 10:30", an offset such as "delta 5 years", "@NAME" or "original".';
const SPEED_MEND = `Give a speed above 0 and up to ${MAX_RATE / NORMAL_RATE}, such as "speed 60" or "speed 0.5". To stop a clock, use "pause".`;

/** A name starts with a letter, which tells `@NAME` from `@epoch`. */
export function checkClockName(name: string): string {
  if (/^[A-Za-z][\w.-]{0,63}$/.test(name)) return name;
  throw new Refusal(
    'bad-clock-name',
    `${quoted(name)} cannot be the name of a clock.`,
    'Start with a letter, and use up to 64 letters, digits, dots, dashes and underscores.',
  );
}

/** The same words whether they came one by one or quoted as one argument. */
function toWords(input: string | readonly string[]): string[] {
  const text = typeof input === 'string' ? input : input.join(' ');
  return plainText(text).match(/\S+/g) ?? [];
}

function parseRate(word: string): bigint {
  const decimal = (text: string): bigint => {
    const [, whole, fraction] = /^\+?(\d{0,18})(?:\.(\d+))?$/.exec(text) ?? [];
    return whole === undefined ? 0n : billionths(whole, fraction);
  };
  const [above = '', below = '1', ...extra] = word.replace(/[x×]$/i, '').split('/');
  const divisor = extra.length === 0 ? decimal(below) : 0n;
  const rate = divisor === 0n ? 0n : (decimal(above) * NORMAL_RATE) / divisor;
  if (rate > 0n && rate <= MAX_RATE) return rate;
  throw new Refusal('bad-speed', `${quoted(word)} is not a valid speed.`, SPEED_MEND);
}

/** Removes `speed N` from the words, wherever it stands. A lone `s` is left to mean seconds. */
function takeRate(words: string[]): bigint | undefined {
  const at = words.findIndex((word) => /^sp(e(ed?)?)?$/i.test(word));
  if (at < 0) return undefined;
  const [, value] = words.splice(at, 2);
  if (value === undefined) throw new Refusal('bad-speed', 'The speed is missing.', SPEED_MEND);
  return parseRate(value);
}

/** Removes `files CHOICE` from the words, wherever it stands. */
function takeFiles(words: string[]): FilesChoice | undefined {
  const at = words.findIndex((word) => /^files?$/i.test(word));
  if (at < 0) return undefined;
  const [, value] = words.splice(at, 2);
  const choice = findKeyword(value ?? '', FILES);
  if (choice !== undefined) return choice;
  const cause =
    value === undefined
      ? 'The choice after "files" is missing.'
      : `${quoted(value)} is not a choice for "files".`;
  throw new Refusal('bad-files', cause, FILES_MEND);
}

function takeStar(words: string[]): boolean {
  const word = words[0] ?? '';
  const found = /^(\*|'\*'|"\*"|\\\*)$/.test(word) || findKeyword(word, METHODS) === 'real';
  if (found) words.shift();
  return found;
}

function takeMethod(words: string[]): Method | undefined {
  if (!/^[a-z]+$/i.test(words[0] ?? '')) return undefined;
  const word = words.shift() ?? '';
  const spellings = Object.keys(METHODS);
  const begun = spellings.some((spelling) => spelling.toLowerCase().startsWith(word.toLowerCase()));
  if (!begun && nearestWord(word, spellings) === undefined) {
    throw new Refusal('bad-clock', `${quoted(word)} is not a date or a method.`, CLOCK_MEND);
  }
  const method = expectKeyword(word, METHODS, 'method');
  return method === 'real' ? undefined : method;
}

function refuseRest([word]: readonly string[]): void {
  if (word === undefined) return;
  const meant = nearestWord(word, ['speed', 'files']);
  const mend =
    meant === undefined ? CLOCK_MEND : meant === 'files' ? FILES_MEND : 'Write "speed N" once.';
  throw new Refusal('bad-clock', `Unexpected ${quoted(word)} after the clock.`, mend);
}

function refuseRate(rate: bigint | undefined, cause: string, mend: string): void {
  if (rate !== undefined) throw new Refusal('bad-speed', cause, mend);
}

function parseNamed([word = '', ...rest]: readonly string[], rate: bigint | undefined): ClockSpec {
  const name = checkClockName(word.slice(1));
  refuseRest(rest);
  const mend = `Change it for all who share it: "clocks set ${name} speed N".`;
  refuseRate(rate, 'A named clock has its own speed.', mend);
  return { kind: 'named', name };
}

function parseDated(
  method: Method | undefined,
  words: string[],
  rate: bigint | undefined,
): ClockSpec {
  if (words.length === 0) throw new Refusal('bad-date', 'The date is missing.', DATE_MEND);
  if (isDelta(words)) {
    const offset = words.join(' ');
    const mend = `Write ${quoted(`delta ${offset}`)}.`;
    throw new Refusal('bad-date', `${quoted(offset)} is an offset, not a date.`, mend);
  }
  const moment = takeMoment(words);
  refuseRest(words);
  if (method !== 'absolute') return { kind: 'relative', moment, rate: rate ?? NORMAL_RATE };
  refuseRate(rate, 'An absolute clock is frozen, so it has no speed.', 'Use the relative method.');
  return { kind: 'absolute', moment };
}

function parseWords(words: string[], rate: bigint | undefined): ClockSpec {
  if (words.length === 0) {
    if (rate !== undefined) return { kind: 'speed', rate };
    throw new Refusal('bad-clock', 'The date or method is missing.', CLOCK_MEND);
  }
  if (/^@(?![-+]?\d+(\.\d+)?$)/.test(words[0] ?? '')) return parseNamed(words, rate);
  const starFirst = takeStar(words);
  const method = takeMethod(words);
  if (method === 'delta') {
    const fromReal = starFirst || takeStar(words);
    return { kind: 'delta', fromReal, delta: parseTerms(words), rate: rate ?? NORMAL_RATE };
  }
  if (starFirst) {
    const mend = 'Write "delta real 4 years", or "original" for the real time.';
    throw new Refusal('bad-clock', '"*" and "real" go only with the delta method.', mend);
  }
  if (method === 'pause' || method === 'resume') {
    refuseRest(words);
    refuseRate(rate, `"${method}" takes no speed.`, 'Give "speed N" in a command of its own.');
    return { kind: method };
  }
  if (method !== 'original') return parseDated(method, words, rate);
  refuseRest(words);
  refuseRate(rate, 'The real time has no other speed.', 'Write "delta real 0 days speed N".');
  return { kind: 'original' };
}

function parseWithFiles(words: string[], rate: bigint | undefined): ClockSpec {
  const files = takeFiles(words);
  if (files === undefined) return parseWords(words, rate);
  if (words.length === 0 && rate === undefined) return { kind: 'files', files };
  const spec = parseWords(words, rate);
  if (spec.kind !== 'original') return { ...spec, files };
  if (files === 'real') return spec;
  const cause = 'On the real time, files have their real times.';
  throw new Refusal('bad-files', cause, 'Write "original" alone.');
}

/** Throws a Refusal. Set `fromShell` to false for words that no shell can have expanded. */
export function parseClock(
  input: string | readonly string[],
  { fromShell = true } = {},
): ClockSpec {
  const words = toWords(input);
  const rate = takeRate(words);
  try {
    return parseWithFiles([...words], rate);
  } catch (error) {
    throw (fromShell && error instanceof Refusal ? expandedStar(words) : undefined) ?? error;
  }
}

/** The offset of `clocks advance`, with or without the word `delta`. */
export function parseDelta(input: string | readonly string[]): Delta {
  const words = toWords(input);
  return parseTerms(findKeyword(words[0] ?? '', METHODS) === 'delta' ? words.slice(1) : words);
}
