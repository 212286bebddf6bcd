/** Splits a line of hgconfig, of a `use` file or of the prompt into words. */

import { Refusal } from '../refusal';
import { quoted } from './printable';

const DASHES = /[\u2010-\u2015\u2212\ufe63\uff0d]/g;
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g;
const TOKEN = /(#)|["“]([^"”]*)["”]|['‘]([^'’]*)['’]|(["“'‘])|\S+/g;

/** Undoes what pasting from a document does to a word: typeset dashes and invisible marks. */
export function plainText(text: string): string {
  return text.replace(DASHES, '-').replace(INVISIBLE, '');
}

function refuseControls(word: string): string {
  if (!/\p{Cc}/u.test(word)) return word;
  const mend = 'Remove it; text that is copied from a terminal may hold colour codes.';
  throw new Refusal('control-character', `${quoted(word)} holds a control character.`, mend);
}

/**
 * Any kind of space parts words, and a word that starts with `#` starts a comment. A word that
 * starts with a quote runs to the closing one, and is taken as it stands.
 */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  for (const [bare, comment, double, single, unclosed] of line
    .replace(INVISIBLE, '')
    .matchAll(TOKEN)) {
    if (comment !== undefined) break;
    if (unclosed !== undefined) {
      throw new Refusal('open-quote', `The quote ${unclosed} is never closed.`, 'Close it.');
    }
    words.push(double ?? single ?? refuseControls(plainText(bare)));
  }
  return words;
}

/** Spells a word so that `splitWords` gives it back. */
export function quoteWord(word: string): string {
  if (/^(?![#"“'‘])[^\s\p{Cc}]+$/u.test(word) && plainText(word) === word) return word;
  return /["”]/.test(word) ? `'${word}'` : `"${word}"`;
}
