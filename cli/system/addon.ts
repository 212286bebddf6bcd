/** The two system calls that native/launch/addon.c adds to Node. */

import { libraryPath } from './installation';

interface Addon {
  /** Takes NUL-terminated words. Returns only to give errno. */
  exec(words: Buffer, keptFds: Int32Array): number;
  /** Gives a blocking socket whose every wait ends after the timeout, or -errno. */
  connect(path: Buffer, timeoutMs: number): number;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  if (loaded !== undefined) return loaded;
  const module = { exports: {} as Addon };
  process.dlopen(module, libraryPath('launch.node'));
  return (loaded = module.exports);
}
