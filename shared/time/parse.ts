/** The `<clock>` language. Parsing needs neither the time nor a zone, and loads no zone data. */

import { FILES_CHOICES, type FilesChoice, NORMAL_RATE } from '../clock';
import { recordOf } from '../records';
import { Refusal } from '../refusal';
import { expectKeyword, findKeyword, type Keywords } from '../text/keywords';
import { nearestWord } from '../text/nearest';
import { quoted } from '../text/printable';
import { plainText } from '../text/words';
import { expandedStar } from './expanded-star';
import { DATE_MEND } from './parse-date';
import { isDelta, parseTerms } from './parse-delta';
import { takeMoment } from './parse-moment';
import { misspeltWarp, paceRefusal, paceWord, takePace, type PaceWord } from './parse-pace';
import type { ClockSpec, Delta, Pace } from './spec';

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
const NORMAL_PACE: Pace = { rate: NORMAL_RATE };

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
  const meant = nearestWord(word, ['speed', 'warp', 'files']);
  const mend =
    meant === undefined ? CLOCK_MEND : meant === 'files' ? FILES_MEND : `Write "${meant} N" once.`;
  throw new Refusal('bad-clock', `Unexpected ${quoted(word)} after the clock.`, mend);
}

function refusePace(
  pace: Pace | undefined,
  explain: (word: PaceWord) => [cause: string, mend: string],
): void {
  if (pace !== undefined) throw paceRefusal(paceWord(pace), ...explain(paceWord(pace)));
}

function parseNamed([word = '', ...rest]: readonly string[], pace: Pace | undefined): ClockSpec {
  const name = checkClockName(word.slice(1));
  refuseRest(rest);
  refusePace(pace, (word) => [
    `A named clock has its own ${word}.`,
    `Change it for all who share it: "clocks set ${name} ${word} N".`,
  ]);
  return { kind: 'named', name };
}

function parseDated(
  method: Method | undefined,
  words: string[],
  pace: Pace | undefined,
): ClockSpec {
  if (words.length === 0) throw new Refusal('bad-date', 'The date is missing.', DATE_MEND);
  if (isDelta(words)) {
    const offset = words.join(' ');
    const mend = `Write ${quoted(`delta ${offset}`)}.`;
    throw new Refusal('bad-date', `${quoted(offset)} is an offset, not a date.`, mend);
  }
  const moment = takeMoment(words);
  refuseRest(words);
  if (method !== 'absolute') return { kind: 'relative', moment, ...(pace ?? NORMAL_PACE) };
  refusePace(pace, (word) => [
    `An absolute clock is frozen, so it has no ${word}.`,
    'Use the relative method.',
  ]);
  return { kind: 'absolute', moment };
}

function parseWords(words: string[], pace: Pace | undefined): ClockSpec {
  if (words.length === 0) {
    if (pace !== undefined) return { kind: 'speed', ...pace };
    throw new Refusal('bad-clock', 'The date or method is missing.', CLOCK_MEND);
  }
  if (/^@(?![-+]?\d+(\.\d+)?$)/.test(words[0] ?? '')) return parseNamed(words, pace);
  const starFirst = takeStar(words);
  const method = takeMethod(words);
  if (method === 'delta') {
    const fromReal = starFirst || takeStar(words);
    return { kind: 'delta', fromReal, delta: parseTerms(words), ...(pace ?? NORMAL_PACE) };
  }
  if (starFirst) {
    const mend = 'Write "delta real 4 years", or "original" for the real time.';
    throw new Refusal('bad-clock', '"*" and "real" go only with the delta method.', mend);
  }
  if (method === 'pause' || method === 'resume') {
    refuseRest(words);
    refusePace(pace, (word) => [
      `"${method}" takes no ${word}.`,
      `Give "${word} N" in a command of its own.`,
    ]);
    return { kind: method };
  }
  if (method !== 'original') return parseDated(method, words, pace);
  refuseRest(words);
  refusePace(pace, (word) => [
    word === 'speed' ? 'The real time has no other speed.' : 'The real time cannot be warped.',
    `Write "delta real 0 days ${word} N".`,
  ]);
  return { kind: 'original' };
}

function parseWithFiles(words: string[], pace: Pace | undefined): ClockSpec {
  const files = takeFiles(words);
  if (files === undefined) return parseWords(words, pace);
  if (words.length === 0 && pace === undefined) return { kind: 'files', files };
  const spec = parseWords(words, pace);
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
  const pace = takePace(words);
  try {
    return parseWithFiles([...words], pace);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw misspeltWarp(words) ?? (fromShell ? expandedStar(words) : undefined) ?? error;
  }
}

/** The offset of `clocks advance` or `clocks skip`, with or without the word `delta`. */
export function parseDelta(input: string | readonly string[]): Delta {
  const words = toWords(input);
  return parseTerms(findKeyword(words[0] ?? '', METHODS) === 'delta' ? words.slice(1) : words);
}
