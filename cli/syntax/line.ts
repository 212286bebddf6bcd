/** One line of the prompt, a pipe or a `use` file. */

import { Refusal } from '../../shared/refusal';
import { splitWords } from '../../shared/text/words';
import { execute } from '../execute';
import type { Conversation } from './command';

export const PROMPT = 'HourGlass: ';

export async function executeLine(line: string, conversation: Conversation): Promise<number> {
  const words = splitWords(line);
  // Lines get pasted from shell scripts and from `help`.
  if (words[0]?.toLowerCase() === 'hourglass') words.shift();
  return words.length > 0 ? execute(words, conversation) : 0;
}

/** Puts `FILE:LINE` before a refusal's cause. Nested files add up, outermost first. */
export function located(error: unknown, place: string): unknown {
  if (error instanceof Refusal) error.message = `${place}: ${error.message}`;
  return error;
}
