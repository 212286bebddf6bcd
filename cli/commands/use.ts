/** Commands from a file. */

import { statSync } from 'node:fs';
import { Refusal } from '../../shared/refusal';
import { decodeText, splitLines } from '../../shared/text/decode';
import type { Command, Invocation } from '../syntax/command';
import { commandWords, PROMPT, withPlace } from '../syntax/line';
import { noMoreWords, usageRefusal } from '../syntax/words';
import { withExitStatus } from '../system/exit-status';
import { pathOf, readBounded } from '../system/files';

const MAX_SCRIPT_BYTES = 1 << 20;
const MAX_DEPTH = 32;

/** The same for every name and link that a file has. */
function identityOf(path: string): string {
  const { dev, ino } = statSync(pathOf(path), { bigint: true });
  return `${dev}:${ino}`;
}

function refuseEndlessNesting(path: string, identity: string, open: readonly string[]): void {
  if (open.includes(identity)) {
    throw new Refusal('use-loop', `${path} includes itself.`, 'Remove that use command.');
  }
  if (open.length >= MAX_DEPTH) {
    const cause = `Use files are nested more than ${MAX_DEPTH} deep.`;
    throw new Refusal('use-too-deep', cause, 'Join some of them into one file.');
  }
}

function readLines(path: string): string[] {
  const bytes = readBounded(path, MAX_SCRIPT_BYTES);
  try {
    return splitLines(decodeText(bytes));
  } catch (error) {
    throw withPlace(error, path);
  }
}

async function runLine(line: string, { out, execute }: Invocation): Promise<void> {
  const { json } = out;
  const exitStatus = await execute(commandWords(line));
  out.json = json;
  if (exitStatus === 0) return;
  const refusal = new Refusal('command-failed', `The command ended with status ${exitStatus}.`);
  throw withExitStatus(refusal, exitStatus);
}

async function runScript(invocation: Invocation, echo: boolean): Promise<void> {
  const { name, words, out, conversation } = invocation;
  const [path, ...rest] = words;
  if (path === undefined) throw usageRefusal(name, "The file's name is missing.");
  noMoreWords(name, rest);
  const lines = readLines(path);
  const identity = identityOf(path);
  refuseEndlessNesting(path, identity, conversation.openScripts);
  conversation.openScripts.push(identity);
  try {
    for (const [index, line] of lines.entries()) {
      if (echo && !out.json && line.trim() !== '') out.print(PROMPT + line.replace(/\s/g, ' '));
      await runLine(line, invocation).catch((error: unknown) => {
        throw withPlace(error, `${path}:${index + 1}`);
      });
      if (conversation.ended) return;
    }
  } finally {
    conversation.openScripts.pop();
  }
}

export const use: Command = {
  usage: ['use FILE'],
  details: `Runs the commands in the file, one a line, and shows each before its output. It stops \
at the first error, and names the file and line. "#" starts a comment. The file may be UTF-8, \
UTF-16 or Latin-1 with any line ends, and may use other files but not itself.`,
  takes: 'file',
  run: (invocation) => runScript(invocation, true),
};

export const useq: Command = {
  usage: ['useq FILE'],
  details: 'The same as "use", but shows only the output of the commands.',
  takes: 'file',
  run: (invocation) => runScript(invocation, false),
};
