/** What this process was started with, and must hand on unchanged. */

import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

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
