/** One line of the prompt, a pipe or a `use` file. */

import { Refusal } from '../../shared/refusal';
import { splitWords } from '../../shared/text/words';

export const PROMPT = 'HourGlass: ';

export function commandWords(line: string): string[] {
  const words = splitWords(line);
  // Lines get pasted from shell scripts and from `help`.
  if (words[0]?.toLowerCase() === 'hourglass') words.shift();
  return words;
}

/** Puts `FILE:LINE` before a refusal's cause. Nested files add up, outermost first. */
export function withPlace(error: unknown, place: string): unknown {
  if (error instanceof Refusal) error.message = `${place}: ${error.message}`;
  return error;
}
