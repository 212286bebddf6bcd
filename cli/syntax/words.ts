/** What commands use to read their words. */

import { MAX_PID } from '../../shared/protocol/limits';
import { Refusal } from '../../shared/refusal';
import { expectKeyword, type Keywords } from '../../shared/text/keywords';
import { quoted } from '../../shared/text/printable';
import { plainText } from '../../shared/text/words';

/** `setdate` for `-setdate`, `--setdate` and a pasted `–setdate`. */
export function withoutDashes(word: string): string {
  return plainText(word).replace(/^--?(?=[^-\d])/, '');
}

export function usageRefusal(command: string, cause: string): Refusal {
  return new Refusal('bad-usage', cause, `See "hourglass help ${command}".`);
}

/** `what` is a noun for the refusal, such as `who option`. */
export function keyword<Meaning>(word: string, keywords: Keywords<Meaning>, what: string): Meaning {
  return expectKeyword(withoutDashes(word), keywords, what);
}

/** Keywords that are parted by spaces or commas, as in `allow control,logging`. */
export function keywordList<Meaning>(
  words: readonly string[],
  keywords: Keywords<Meaning>,
  what: string,
): Meaning[] {
  return words
    .flatMap((word) => (word === '' ? [word] : word.split(/[,\s]+/).filter(Boolean)))
    .map((word) => keyword(word, keywords, what));
}

/** For `Command.keywords`. */
export function spellings(keywords: Keywords<unknown>): string[] {
  return Object.keys(keywords).map((spelling) => spelling.toLowerCase());
}

export function noMoreWords(command: string, words: readonly string[]): void {
  if (words[0] !== undefined) throw usageRefusal(command, `Unexpected word ${quoted(words[0])}.`);
}

/** `what` starts the refusal's sentence, as in `The PID`. */
export function wholeNumber(
  word: string | undefined,
  what: string,
  least: number,
  most: number,
): number {
  const value = /^\d{1,15}$/.test(word ?? '') ? Number(word) : NaN;
  if (value >= least && value <= most) return value;
  const cause = word === undefined ? `${what} is missing.` : `${what} cannot be ${quoted(word)}.`;
  throw new Refusal('bad-number', cause, `Give a whole number from ${least} to ${most}.`);
}

export function processId(word: string): number {
  return wholeNumber(word, 'The PID', 1, MAX_PID);
}
