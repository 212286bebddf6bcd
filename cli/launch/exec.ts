/** Hands this process over to another program, which then has our PID, signals and terminal. */

import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { Refusal } from '../../shared/refusal';
import { addon } from '../addon';
import { systemReason } from '../files';

export type Words = readonly (string | Buffer)[];

/** Carries the exit status that a shell gives for the same failure. */
export class CannotRun extends Refusal {
  readonly exitStatus: number;

  constructor(program: string, errno: number) {
    const missing = errno === constants.errno.ENOENT;
    const reason = missing ? 'command not found' : systemReason({ errno: -errno });
    super('cannot-run', `Cannot run ${program}: ${reason}.`);
    this.exitStatus = missing ? 127 : 126;
  }
}

function openDescriptors(): { fd: number; target: string }[] {
  return readdirSync('/proc/self/fd').flatMap((name) => {
    try {
      return [{ fd: Number(name), target: readlinkSync(`/proc/self/fd/${name}`) }];
    } catch {
      return []; // The listing's own descriptor.
    }
  });
}

/**
 * What the caller passed us, such as `3>log`. Call it before opening anything: until then Node's
 * own are only event descriptors, and pipes of which it holds the two ends side by side.
 */
export function inheritedDescriptors(): number[] {
  const open = openDescriptors();
  const polls = open.filter(({ target }) => target === 'anon_inode:[eventpoll]');
  const firstOfNode = Math.min(...polls.map(({ fd }) => fd));
  const isPipePair = (target: string): boolean =>
    target.startsWith('pipe:') &&
    open.filter((other) => other.fd > firstOfNode && other.target === target).length === 2 &&
    !open.some((other) => other.fd < firstOfNode && other.target === target);
  return open
    .filter(({ fd, target }) => fd < 3 || !(target.startsWith('anon_inode:') || isPipePair(target)))
    .map(({ fd }) => fd);
}

/** Our own last arguments, as bytes: Node's strings have lost whatever was not UTF-8. */
export function lastArguments(count: number): Buffer[] {
  const words = readFileSync('/proc/self/cmdline', 'latin1').split('\0').slice(0, -1);
  return words.slice(words.length - count).map((word) => Buffer.from(word, 'latin1'));
}

export function exec(words: Words, keptFds: readonly number[]): never {
  const text = Buffer.concat(words.flatMap((word) => [Buffer.from(word), Buffer.alloc(1)]));
  throw new CannotRun(String(words[0]), addon().exec(text, Int32Array.from(keptFds)));
}
