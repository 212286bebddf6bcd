/** The system calls that native/launch/addon.c adds to Node. */

import { libraryPath } from './installation';

interface Addon {
  /** Takes NUL-terminated words. Returns only to give errno. */
  exec(words: Buffer, keptFds: Int32Array): number;
  /** Gives a non-blocking socket, or -errno. The timeout is for a listener whose queue is full. */
  connect(path: Buffer, timeoutMs: number): number;
  /** As poll(2) for one descriptor, in real time. Gives the events, 0 after the timeout, or -errno. */
  wait(fd: number, events: number, timeoutMs: number): number;
  /** Gives a socket that reaches its end after that much real time, or -errno. */
  alarm(timeoutMs: number): number;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  if (loaded !== undefined) return loaded;
  const module = { exports: {} as Addon };
  process.dlopen(module, libraryPath('launch.node'));
  return (loaded = module.exports);
}
