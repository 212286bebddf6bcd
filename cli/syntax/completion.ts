/** What a partly typed word could be, for the prompt and for shells. */

import { callIfRunning } from '../client/call';
import { COMMON_FLAGS } from './arguments';
import type { Command, Entry } from './command';
import { findEntry, namesOf } from './entries';

export interface Completions {
  readonly candidates: string[];
  readonly also?: 'files' | 'commands';
}

const LOOKUP_TIMEOUT_MS = 1000;

async function clockNames(): Promise<string[]> {
  const options = { timeoutMs: LOOKUP_TIMEOUT_MS };
  const list = await callIfRunning('clocks.list', {}, options).catch(() => null);
  return list?.clocks.map(({ name }) => name) ?? [];
}

const NOTHING: Completions = { candidates: [] };
const FILES: Completions = { candidates: [], also: 'files' };

/** `words` are those between the command's name and the partial word. */
async function wordChoices(
  { flags = {}, keywords = [], takes, startsProgram }: Command,
  words: readonly string[],
  partial: string,
  commands: readonly Entry[],
): Promise<Completions> {
  const last = words.at(-1) ?? '';
  if (words.includes('--')) return last === '--' ? { candidates: [], also: 'commands' } : FILES;
  const flag = last.startsWith('--') ? flags[last.slice(2)] : undefined;
  if (flag?.value !== undefined) return flag.takes === 'file' ? FILES : NOTHING;
  if (partial.startsWith('-')) {
    const names = [...Object.keys(flags), ...COMMON_FLAGS].map((name) => `--${name}`);
    // A command that starts a program makes no report, and needs the separator.
    return { candidates: names.map((name) => (startsProgram && name === '--json' ? '--' : name)) };
  }
  if (partial.startsWith('@')) return { candidates: (await clockNames()).map((n) => `@${n}`) };
  if (takes === 'file' && (words.length > 0 || keywords.length === 0)) return FILES;
  if (takes === 'clock-name' && words.length > 0) {
    return words.length === 1 ? { candidates: await clockNames() } : NOTHING;
  }
  const offered = takes === 'command' ? commands.map(({ name }) => name) : keywords;
  return { candidates: offered.filter((word) => !words.includes(word)) };
}

async function choices(
  [first, ...words]: readonly string[],
  partial: string,
  commands: readonly Entry[],
): Promise<Completions> {
  if (first === undefined) {
    const dashes = /^-*/.exec(partial)?.[0] ?? '';
    const names = commands.flatMap(namesOf).filter((name) => /^\w/.test(name));
    return { candidates: names.map((name) => dashes + name) };
  }
  const command = await findEntry(first, commands)?.load();
  return command === undefined ? NOTHING : wordChoices(command, words, partial, commands);
}

export async function completions(
  before: readonly string[],
  partial: string,
  commands: readonly Entry[],
): Promise<Completions> {
  const { candidates, also } = await choices(before, partial, commands);
  const fits = (word: string): boolean => word.toLowerCase().startsWith(partial.toLowerCase());
  return { candidates: candidates.filter(fits).sort(), also };
}
