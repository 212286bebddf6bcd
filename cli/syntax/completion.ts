/** What a partly typed word could be, for the prompt and for shells. */

import { findKeyword } from '../../shared/text/keywords';
import { callIfRunning } from '../client/call';
import { ENTRIES_BY_NAME } from '../table';
import { withoutDashes } from './words';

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

async function choices(before: readonly string[], partial: string): Promise<Completions> {
  const [first, ...words] = before;
  if (first === undefined) {
    const dashes = /^-*/.exec(partial)?.[0] ?? '';
    const names = Object.keys(ENTRIES_BY_NAME).filter((name) => /^\w/.test(name));
    return { candidates: names.map((name) => dashes + name) };
  }
  const entry = findKeyword(withoutDashes(first), ENTRIES_BY_NAME);
  if (entry === undefined) return { candidates: [] };
  const { flags = {}, keywords = [], takesFile, startsProgram } = await entry.load();
  if (words.includes('--')) {
    return { candidates: [], also: words.at(-1) === '--' ? 'commands' : 'files' };
  }
  const flagValue = flags[words.at(-1)?.replace(/^--/, '') ?? '']?.value;
  if (flagValue !== undefined && words.at(-1)?.startsWith('--')) {
    return flagValue === 'PATH' ? { candidates: [], also: 'files' } : { candidates: [] };
  }
  if (partial.startsWith('-')) {
    const names = [...Object.keys(flags), startsProgram ? '' : 'json', 'help'];
    return { candidates: names.map((name) => `--${name}`) };
  }
  if (partial.startsWith('@')) return { candidates: (await clockNames()).map((n) => `@${n}`) };
  if (takesFile && (words.length > 0 || keywords.length === 0)) {
    return { candidates: [], also: 'files' };
  }
  if (entry.name === 'clocks' && words.length > 0) {
    return { candidates: words.length === 1 ? await clockNames() : [] };
  }
  return { candidates: keywords.filter((word) => !words.includes(word)) };
}

export async function completions(
  before: readonly string[],
  partial: string,
): Promise<Completions> {
  const { candidates, also } = await choices(before, partial);
  const fits = (word: string): boolean => word.toLowerCase().startsWith(partial.toLowerCase());
  return { candidates: candidates.filter(fits).sort(), also };
}
