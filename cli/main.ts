/** The `hourglass` command. Start-up time matters: import lazily what most commands do not need. */

import { execute } from './execute';
import { Output } from './output/output';
import { OutputClosed } from './output/write';
import { attempt } from './reports/failure';
import type { Conversation } from './syntax/command';

/** Takes them from the arguments, else from the prompt or a pipe. */
async function runCommands(words: readonly string[], conversation: Conversation): Promise<number> {
  const { out } = conversation;
  if (process.env.GATEWAY_INTERFACE) {
    const { startedAsCgi, runCgi } = await import('./web/cgi');
    if (startedAsCgi()) return attempt(out, () => runCgi({ showAll: false }));
  }
  if (words.length > 0) return attempt(out, () => execute(words, conversation));
  const { isatty } = await import('node:tty');
  if (isatty(0)) return (await import('./prompt/prompt')).runPrompt(conversation);
  const { readPipe } = await import('./prompt/pipe');
  return attempt(out, () => readPipe(conversation));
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
    const status = await runCommands(words, conversation);
    const copyStatus = await attempt(out, () => out.endCopy());
    return status || copyStatus;
  } catch (error) {
    if (error instanceof OutputClosed) return 0;
    throw error;
  }
}

void main(process.argv.slice(2)).then((status) => process.exit(status));
