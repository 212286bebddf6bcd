/** Recognises a `delta *` whose bare `*` a shell has replaced with the names of files. */

import { Refusal } from '../refusal';
import { findKeyword } from '../text/keywords';
import { nearestWord } from '../text/nearest';
import { quoted } from '../text/printable';
import { isDelta, UNIT_WORDS } from './parse-delta';
import { UNITS } from './spec';

/** Every unit, with its number. */
const LONGEST_OFFSET_WORDS = 2 * UNITS.length;

/** `1 yeer` and `1.5 hours` are faulty terms, not files. */
function startsLikeATerm([count = '', unit = '']: readonly string[]): boolean {
  const known = findKeyword(unit, UNIT_WORDS) ?? nearestWord(unit, Object.keys(UNIT_WORDS));
  return /^[-+]?[\d.]+$/.test(count) && (known !== undefined || /^m$/i.test(unit));
}

/** The words around `delta` that stand where a `*` may, when a sound offset follows them. */
function strayWords(words: readonly string[]): readonly string[] {
  const method = words.findLastIndex((word) => /^(del(ta?)?|dt)$/i.test(word));
  if (method < 0) return [];
  const after = words.slice(method + 1);
  const earliest = Math.max(0, after.length - LONGEST_OFFSET_WORDS);
  const offset = after.findIndex((_, at) => at >= earliest && isDelta(after.slice(at)));
  if (offset < 0 || (offset > 0 && startsLikeATerm(after))) return [];
  const strays = [...words.slice(0, method), ...after.slice(0, offset)];
  return strays.includes('*') || /^real$/i.test(strays[0] ?? '') ? [] : strays;
}

/** For words that did not parse: the better explanation, if this is the cause. */
export function expandedStar(words: readonly string[]): Refusal | undefined {
  const [first, ...others] = strayWords(words);
  if (first === undefined) return undefined;
  const strays = others.length === 0 ? quoted(first) : `${quoted(first)} and ${others.length} more`;
  return new Refusal(
    'expanded-star',
    `Found ${strays} where only * may stand: the shell seems to have expanded a bare * into file names.`,
    `Quote it, as in "delta '*' 4 years", or write "delta real 4 years".`,
  );
}
