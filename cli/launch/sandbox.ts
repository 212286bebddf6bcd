/** Enters a new PID namespace that has its own daemon. native/launch/ does what Node cannot. */

import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { executablePath, libraryPath } from '../system/installation';
import { exec, type Words } from './exec';

/**
 * `shell` and `command` lead a new session. A shell always gets the terminal, and a command gets it
 * unless it is part of a pipeline. `job` stays in the caller's session, where Ctrl-Z reaches it.
 */
export type SandboxKind = 'shell' | 'command' | 'job';

const HOME_TEMPLATE = 'hourglass-XXXXXX';

/** Leaves room for the sockets' names within MAX_SOCKET_PATH_BYTES. */
const MAX_PARENT_BYTES = 70;

/**
 * An inner sandbox goes inside the outer one's folder, which is removed even if both are killed.
 */
function homeParent(): string {
  const usable = (folder: string | undefined): folder is string =>
    !!folder && Buffer.byteLength(resolve(folder)) <= MAX_PARENT_BYTES && existsSync(folder);
  return resolve([process.env.HOURGLASS_SANDBOX, tmpdir()].find(usable) ?? '/tmp');
}

export function enterSandbox(kind: SandboxKind, command: Words, keptFds: readonly number[]): never {
  const hourglass = executablePath();
  process.env.PATH = [dirname(hourglass), process.env.PATH ?? '/usr/bin:/bin'].join(delimiter);
  const setup = [process.execPath, hourglass, 'enable'];
  const home = join(homeParent(), HOME_TEMPLATE);
  exec([libraryPath('hourglass-sandbox'), kind, home, ...setup, '--', ...command], keptFds);
}
