/** `speed N`, `warp N` and `warp idle`, which may stand anywhere among a clock's words. */

import { MAX_RATE, NORMAL_RATE } from '../clock';
import { Refusal } from '../refusal';
import { didYouMean, nearestWord } from '../text/nearest';
import { quoted } from '../text/printable';
import { billionths } from './parse-moment';
import type { Pace } from './spec';

export type PaceWord = 'speed' | 'warp';

/** A lone `s` is left to mean seconds, and a lone `w` weeks. */
const SPELLINGS: Readonly<Record<PaceWord, RegExp>> = {
  speed: /^sp(e(ed?)?)?$/i,
  warp: /^wa(rp?)?$/i,
};

const IDLE = /^i(d(le?)?)?$/i;

const RANGE = `above 0 and up to ${MAX_RATE / NORMAL_RATE}`;
const MENDS: Readonly<Record<PaceWord, string>> = {
  speed: `Give a speed ${RANGE}, such as "speed 60" or "speed 0.5". To stop a clock, use "pause".`,
  warp: `Give a factor ${RANGE}, such as "warp 60" or "warp 0.5", or write "warp idle". To stop a clock, use "pause".`,
};

export function paceWord({ warp }: Pace): PaceWord {
  return warp === undefined ? 'speed' : 'warp';
}

export function paceRefusal(word: PaceWord, cause: string, mend = MENDS[word]): Refusal {
  return word === 'speed'
    ? new Refusal('bad-speed', cause, mend)
    : new Refusal('bad-warp', cause, mend);
}

function parseRate(word: string): bigint | undefined {
  const decimal = (text: string): bigint => {
    const [, whole, fraction] = /^\+?(\d{0,18})(?:\.(\d+))?$/.exec(text) ?? [];
    return whole === undefined ? 0n : billionths(whole, fraction);
  };
  const [above = '', below = '1', ...extra] = word.replace(/[x×]$/i, '').split('/');
  const divisor = extra.length === 0 ? decimal(below) : 0n;
  const rate = divisor === 0n ? 0n : (decimal(above) * NORMAL_RATE) / divisor;
  return rate > 0n && rate <= MAX_RATE ? rate : undefined;
}

function isWarpValue(word: string | undefined): word is string {
  return word !== undefined && (IDLE.test(word) || parseRate(word) !== undefined);
}

function parsePace(word: PaceWord, value: string | undefined): Pace {
  if (value === undefined) throw paceRefusal(word, `The ${word} is missing.`);
  if (word === 'warp' && IDLE.test(value)) return { rate: NORMAL_RATE, warp: 'idle' };
  const rate = parseRate(value);
  if (rate !== undefined) return word === 'warp' ? { rate, warp: 'rate' } : { rate };
  const mend = nearestWord(value, ['idle']) === undefined ? undefined : didYouMean('warp idle');
  throw paceRefusal(word, `${quoted(value)} is not a valid ${word}.`, mend);
}

function take(word: PaceWord, words: string[]): Pace | undefined {
  const at = words.findIndex((other) => SPELLINGS[word].test(other));
  return at < 0 ? undefined : parsePace(word, words.splice(at, 2)[1]);
}

/** For words that did not parse: the better explanation, if a slip in a warp is the cause. */
export function misspeltWarp(words: readonly string[]): Refusal | undefined {
  for (const [at, word] of words.entries()) {
    const glued = /^warp[=:]?(.+)$/i.exec(word)?.[1];
    const isNear = nearestWord(word, ['warp']) !== undefined && !SPELLINGS.warp.test(word);
    const value = /^idle$/i.test(word)
      ? word
      : isWarpValue(glued)
        ? glued
        : isNear
          ? words[at + 1]
          : undefined;
    if (!isWarpValue(value)) continue;
    return paceRefusal(
      'warp',
      `${quoted(word)} is not understood here.`,
      didYouMean(`warp ${value}`),
    );
  }
  return undefined;
}

/** Removes the pace from the words. */
export function takePace(words: string[]): Pace | undefined {
  const [speed, warp] = [take('speed', words), take('warp', words)];
  if (warp !== undefined && words.some((word) => SPELLINGS.warp.test(word) || IDLE.test(word))) {
    throw paceRefusal('warp', 'A clock has one warp.', 'Write "warp N" or "warp idle", once.');
  }
  if (speed === undefined || warp === undefined) return speed ?? warp;
  throw paceRefusal(
    'warp',
    'A clock has a speed or a warp, not both.',
    'Keep "warp" to hurry sleeps and timeouts too, or "speed" to hurry only the date.',
  );
}
