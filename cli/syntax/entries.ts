/** Finds a command by any of its names. */

import { expectKeyword, findKeyword, type Keywords } from '../../shared/text/keywords';
import type { Entry } from './command';
import { withoutDashes } from './words';

export function namesOf({ name, synonyms }: Entry): string[] {
  return [name, ...synonyms];
}

function byName(commands: readonly Entry[]): Keywords<Entry> {
  return Object.fromEntries(
    commands.flatMap((entry) => namesOf(entry).map((name) => [name, entry])),
  );
}

/** Undefined for a word that is unknown or ambiguous. */
export function findEntry(word: string, commands: readonly Entry[]): Entry | undefined {
  return findKeyword(withoutDashes(word), byName(commands));
}

export function expectEntry(word: string, commands: readonly Entry[]): Entry {
  const seeHelp = '"hourglass help" lists the commands.';
  return expectKeyword(withoutDashes(word), byName(commands), 'command', seeHelp);
}
