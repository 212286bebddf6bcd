/** Hands this process over to another program, which then has our PID, signals and terminal. */

import { constants } from 'node:os';
import { Refusal } from '../../shared/refusal';
import { addon } from '../system/addon';
import { withExitStatus } from '../system/exit-status';
import { systemReason } from '../system/files';

export type Words = readonly (string | Buffer)[];

/** With the exit status that a shell gives for the same failure. */
function cannotRun(program: string, errno: number): Refusal {
  const missing = errno === constants.errno.ENOENT;
  const reason = missing ? 'command not found' : systemReason({ errno: -errno });
  const refusal = new Refusal('cannot-run', `Cannot run ${program}: ${reason}.`);
  return withExitStatus(refusal, missing ? 127 : 126);
}

export function exec(words: Words, keptFds: readonly number[]): never {
  const text = Buffer.concat(words.flatMap((word) => [Buffer.from(word), Buffer.alloc(1)]));
  throw cannotRun(String(words[0]), addon().exec(text, Int32Array.from(keptFds)));
}
