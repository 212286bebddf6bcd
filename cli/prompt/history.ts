/** The prompt's history, kept from one run to the next where there is a place for it. */

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { resolvePaths } from '../../shared/paths';
import { readBounded } from '../system/files';

export const HISTORY_LINES = 500;
const MAX_HISTORY_BYTES = 1 << 20;

function historyFile(): string | null {
  const { home } = resolvePaths(process.env);
  if (home !== null) return join(home, `history-${process.getuid?.()}`);
  const { XDG_STATE_HOME, HOME } = process.env;
  const state = XDG_STATE_HOME || (HOME && join(HOME, '.local/state'));
  return state ? join(state, 'hourglass/history') : null;
}

/** Newest first, as readline has it. */
export function loadHistory(): string[] {
  const file = historyFile();
  if (file === null) return [];
  try {
    return readBounded(file, MAX_HISTORY_BYTES).toString().split('\n').filter(Boolean).reverse();
  } catch {
    return [];
  }
}

export function saveHistory(history: readonly string[]): void {
  const file = historyFile();
  if (file === null) return;
  try {
    // HOURGLASS_HOME is the daemon's to create: it needs other modes.
    if (!process.env.HOURGLASS_HOME) mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(file, `${history.toReversed().join('\n')}\n`, { mode: 0o600 });
  } catch {
    // Then the history lasts for this run only.
  }
}
