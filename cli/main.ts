/** The `hourglass` command. Start-up time matters: import lazily what most commands do not need. */

import { attempt, execute } from './execute';
import { Output } from './output/output';
import { OutputClosed } from './output/write';
import type { Conversation } from './syntax/command';

async function converse(words: readonly string[], conversation: Conversation): Promise<number> {
  if (process.env.GATEWAY_INTERFACE) {
    const { startedAsCgi, runCgi } = await import('./web/cgi');
    if (startedAsCgi()) return attempt(conversation, () => runCgi({ showAll: false }));
  }
  if (words.length > 0) return attempt(conversation, () => execute(words, conversation));
  const { isatty } = await import('node:tty');
  if (isatty(0)) return (await import('./prompt/prompt')).runPrompt(conversation);
  const { readPipe } = await import('./prompt/pipe');
  return attempt(conversation, () => readPipe(conversation));
}

async function main(words: readonly string[]): Promise<number> {
  const out = new Output();
  const conversation: Conversation = {
    out,
    openScripts: [],
    readRules: null,
    source: 'arguments',
    ended: false,
  };
  try {
    const status = await converse(words, conversation);
    const copyStatus = await attempt(conversation, () => out.endCopy());
    return status || copyStatus;
  } catch (error) {
    if (error instanceof OutputClosed) return 0;
    throw error;
  }
}

void main(process.argv.slice(2)).then((status) => process.exit(status));
