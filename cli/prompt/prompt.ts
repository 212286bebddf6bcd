/** The `HourGlass:` prompt. */

import { readdirSync } from 'node:fs';
import { type CompleterResult } from 'node:readline';
import { createInterface } from 'node:readline/promises';
import { isatty } from 'node:tty';
import { printable } from '../../shared/text/printable';
import { execute } from '../execute';
import { createPager } from '../output/pager';
import { writeError } from '../output/write';
import { attempt } from '../reports/failure';
import type { Conversation } from '../syntax/command';
import { completions } from '../syntax/completion';
import { commandWords, PROMPT } from '../syntax/line';
import { BANNER } from '../system/installation';
import { COMMANDS } from '../table';
import { HISTORY_LINES, loadHistory, saveHistory } from './history';

function fileNames(partial: string): string[] {
  const folder = partial.slice(0, partial.lastIndexOf('/') + 1);
  try {
    return readdirSync(folder || '.', { withFileTypes: true })
      .map((entry) => `${folder}${entry.name}${entry.isDirectory() ? '/' : ' '}`)
      .filter((path) => path.startsWith(partial) && printable(path) === path);
  } catch {
    return [];
  }
}

async function completer(line: string): Promise<CompleterResult> {
  const words = line.trimStart().split(/\s+/);
  const partial = words.pop() ?? '';
  const { candidates, also } = await completions(words, partial, COMMANDS);
  const asTyped = candidates.map((word) => `${partial}${word.slice(partial.length)} `);
  return [also === 'files' ? fileNames(partial) : asTyped, partial];
}

export async function runPrompt(conversation: Conversation): Promise<number> {
  const { out } = conversation;
  conversation.source = 'prompt';
  const reader = createInterface({
    input: process.stdin,
    // With the output sent elsewhere, the prompt still belongs on the terminal.
    output: isatty(1) ? process.stdout : process.stderr,
    prompt: PROMPT,
    completer,
    history: loadHistory(),
    historySize: HISTORY_LINES,
  });
  let inputEnded = false;
  reader.on('close', () => (inputEnded = true));
  reader.on('history', saveHistory);
  reader.on('SIGCONT', () => reader.prompt(true));
  reader.on('SIGINT', () => {
    reader.write(null, { ctrl: true, name: 'e' });
    reader.write(null, { ctrl: true, name: 'u' });
  });
  out.remark(BANNER, 'Type "help" for the commands, and "exit" to leave.');
  reader.prompt();
  for await (const line of reader) {
    // The terminal is the command's while it runs.
    process.stdin.pause().setRawMode(false);
    out.pager = isatty(1) ? createPager(out.settings) : null;
    await attempt(out, () => execute(commandWords(line), conversation));
    if (conversation.ended) break;
    if (inputEnded) continue;
    process.stdin.setRawMode(reader.terminal).resume();
    reader.prompt();
  }
  if (!conversation.ended) writeError('\n');
  reader.close();
  return 0;
}
