/** Runs one command. The command line, the prompt, pipes and `use` files all come through here. */

import type { Failure } from '../shared/protocol/envelope';
import { Refusal } from '../shared/refusal';
import { DetailedRefusal } from './client/call';
import { jsonDocument } from './json/document';
import { type Output, problemLine } from './output/output';
import { OutputClosed, PagingStopped } from './output/write';
import { readArguments, takeCommonFlags } from './syntax/arguments';
import type { Conversation } from './syntax/command';
import { findEntry } from './table';

/** As `env` and `timeout` have it, so that it is not taken for the program's own status. */
const LAUNCH_FAILED = 125;

/** A refusal that ends with a status other than 1. */
function withStatus(error: unknown, exitStatus: number): unknown {
  if (error instanceof Refusal && !('exitStatus' in error)) Object.assign(error, { exitStatus });
  return error;
}

/** Gives the exit status, or throws a Refusal. */
export async function execute(all: readonly string[], conversation: Conversation): Promise<number> {
  const { out, source, openScripts } = conversation;
  const { words, json, help } = takeCommonFlags(all);
  out.json ||= json;
  const [first = 'help', ...rest] = words;
  const entry = findEntry(first);
  if (help && words.length > 0) return execute(['help', entry.name], conversation);
  const command = await entry.load();
  const invoke = async (): Promise<number> => {
    const parsed = await readArguments(entry.name, command, rest);
    return (await command.run({ ...parsed, name: entry.name, out, conversation })) ?? 0;
  };
  if (command.startsProgram !== true) return invoke();
  if (source !== 'arguments' || openScripts.length > 0) {
    const { runInChild } = await import('./launch/child');
    return runInChild([entry.name, ...rest], source !== 'pipe');
  }
  return invoke().catch((error: unknown) => Promise.reject(withStatus(error, LAUNCH_FAILED)));
}

function failureOf(error: unknown): Failure {
  if (error instanceof Refusal) {
    const problems = error instanceof DetailedRefusal ? error.problems?.slice() : undefined;
    return { code: error.code, message: error.message, mend: error.mend, problems };
  }
  const { message, stack } = error as Error;
  return {
    code: 'internal-error',
    message: `Internal error: ${message} (${stack?.split('\n')[1]?.trim()})`,
    mend: 'This is a fault in HourGlass; "hourglass contact" says how to report it.',
  };
}

function showFailure(failure: Failure, out: Output): void {
  out.remark(
    ...(failure.problems ?? []).map((problem) => problemLine(problem, 'error')),
    `hourglass: ${failure.message}`,
    ...(failure.mend === undefined ? [] : [`  ${failure.mend}`]),
  );
  if (out.json && failure.code !== 'write-failed')
    out.write(jsonDocument('error', { error: failure }));
}

/** Gives the exit status of `work`, having shown why if it failed. `--json` ends with it. */
export async function attempt(
  { out }: Conversation,
  work: () => Promise<number | void> | void,
): Promise<number> {
  try {
    return (await work()) ?? 0;
  } catch (error) {
    if (error instanceof OutputClosed) throw error;
    if (error instanceof PagingStopped) return 0;
    showFailure(failureOf(error), out);
    return (error as { exitStatus?: number }).exitStatus ?? 1;
  } finally {
    out.json = false;
  }
}
