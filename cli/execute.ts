/** Runs one command. The command line, the prompt, pipes and `use` files all come through here. */

import { readArguments, takeCommonFlags } from './syntax/arguments';
import { type Conversation, isFromShell } from './syntax/command';
import { expectEntry } from './syntax/entries';
import { withExitStatus } from './system/exit-status';
import { COMMANDS } from './table';

/** As `env` and `timeout` have it, so that it is not taken for the program's own status. */
const LAUNCH_FAILED = 125;

/** Gives the exit status, or throws a Refusal. */
export async function execute(all: readonly string[], conversation: Conversation): Promise<number> {
  // A blank line or a comment.
  if (all.length === 0) return 0;
  const { words, json, help } = takeCommonFlags(all);
  conversation.out.json ||= json;
  const [first = 'help', ...rest] = words;
  const { name, load } = expectEntry(first, COMMANDS);
  if (help && words.length > 0) return execute(['help', name], conversation);
  const command = await load();
  const invoke = async (): Promise<number> => {
    const status = await command.run({
      ...(await readArguments(name, command, rest)),
      name,
      out: conversation.out,
      conversation,
      commands: COMMANDS,
      execute: (other) => execute(other, conversation),
    });
    return status ?? 0;
  };
  if (command.startsProgram !== true) return invoke();
  if (!isFromShell(conversation)) {
    const { runInChild } = await import('./launch/child');
    return runInChild([name, ...rest], conversation.source !== 'pipe');
  }
  return invoke().catch((error: unknown) => Promise.reject(withExitStatus(error, LAUNCH_FAILED)));
}
