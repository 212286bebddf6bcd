/** Keywords match in any letter case, and shorten to their capitals or any unambiguous prefix. */

import { Refusal } from '../refusal';
import { didYouMean, nearestWord } from './nearest';
import { alternatives, quoted } from './printable';

/** Spellings as the manual writes them (`ORIGinal`, `FormFeed`). Synonyms share a meaning. */
export type Keywords<Meaning> = Readonly<Record<string, Meaning>>;

/** The spellings that a word may stand for: exact ones, else by capitals, else by prefix. */
function spellingsFor(word: string, spellings: readonly string[]): string[] {
  const typed = word.toLowerCase();
  if (typed === '') return [];
  const begun = spellings.filter((spelling) => spelling.toLowerCase().startsWith(typed));
  const exact = begun.filter((spelling) => spelling.length === typed.length);
  if (exact.length > 0) return exact;
  const byCapitals = spellings.filter((spelling) => {
    const capitals = spelling.replace(/[a-z]/g, '').toLowerCase();
    if (!/[A-Z]/.test(spelling)) return false;
    return typed === capitals || (begun.includes(spelling) && typed.startsWith(capitals));
  });
  return byCapitals.length > 0 ? byCapitals : begun;
}

/** Undefined for a word that is unknown or ambiguous. */
export function findKeyword<Meaning>(
  word: string,
  keywords: Keywords<Meaning>,
): Meaning | undefined {
  const meanings = new Set(spellingsFor(word, Object.keys(keywords)).map((key) => keywords[key]));
  return meanings.size === 1 ? [...meanings][0] : undefined;
}

/**
 * Like `findKeyword`, but refuses with the nearest choice. `what` is a noun, such as `command`.
 * When none is near, the mend lists them all, unless `inPlaceOfList` is given.
 */
export function expectKeyword<Meaning>(
  word: string,
  keywords: Keywords<Meaning>,
  what: string,
  inPlaceOfList?: string,
): Meaning {
  const meaning = findKeyword(word, keywords);
  if (meaning !== undefined) return meaning;
  const spellings = Object.keys(keywords);
  const list = (some: readonly string[]): string => {
    const firsts = some.filter((a) => some.find((b) => keywords[a] === keywords[b]) === a);
    return alternatives(firsts.map((spelling) => spelling.toLowerCase()));
  };
  const begun = spellingsFor(word, spellings);
  if (begun.length > 0) {
    const cause = `The ${what} ${quoted(word)} is ambiguous.`;
    throw new Refusal('ambiguous-word', cause, `Write ${list(begun)}.`);
  }
  const nearest = nearestWord(word, spellings)?.toLowerCase();
  const mend =
    nearest === undefined ? (inPlaceOfList ?? `Use ${list(spellings)}.`) : didYouMean(nearest);
  throw new Refusal('unknown-word', `Unknown ${what} ${quoted(word)}.`, mend);
}
