/** Finds what a mistyped word was meant to be. */

import editDistance from 'damerau-levenshtein';
import { quoted } from './printable';

/**
 * The closest candidate in any letter case, the first on a tie; none when all are far off. A swap of
 * neighbours is one edit.
 */
export function nearestWord(word: string, candidates: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let bound = Math.min(3, Math.ceil(word.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bound) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase()).steps;
    if (distance < bound) [nearest, bound] = [candidate, distance];
  }
  return nearest;
}

export function didYouMean(word: string): string {
  return `Did you mean ${quoted(word)}?`;
}
