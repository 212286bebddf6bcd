/** Whoever can write the daemon's folders or its rules could move root's clocks. */

import { mkdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { MAX_SOCKET_PATH_BYTES, type Paths } from '../../shared/paths';
import type { Warning } from '../../shared/protocol/common';
import { Refusal } from '../../shared/refusal';

const WRITABLE_BY_OTHERS = 0o022;
const STICKY = 0o1000;

export function refuseWritableByOthers(path: string, stats: Stats): void {
  if ((stats.mode & WRITABLE_BY_OTHERS) === 0) return;
  throw new Refusal(
    'unsafe-mode',
    `${path} is writable by other users (mode ${(stats.mode & 0o7777).toString(8)}).`,
    `Run: chmod go-w ${path}`,
  );
}

export function requireOnlyRootWrites(path: string, stats: Stats): void {
  refuseWritableByOthers(path, stats);
  if (stats.uid === 0) return;
  throw new Refusal(
    'unsafe-owner',
    `${path} is writable by another user: it belongs to UID ${stats.uid}, not to root.`,
    `Run: chown root ${path}`,
  );
}

/** Creates the daemon's folders where they are missing, and refuses unsafe ones. */
export function prepareFolders(paths: Paths): void {
  if (Buffer.byteLength(paths.socket) > MAX_SOCKET_PATH_BYTES) {
    throw new Refusal(
      'path-too-long',
      `${paths.socket} is longer than the ${MAX_SOCKET_PATH_BYTES} bytes that a socket's path may be.`,
      'Give HOURGLASS_HOME a shorter path.',
    );
  }
  const { runFolder, logFolder, cacheFolder, stateFolder } = paths;
  for (const folder of new Set([runFolder, logFolder, cacheFolder, stateFolder])) {
    const holdsOnlyState = paths.home === null && folder === paths.stateFolder;
    try {
      mkdirSync(folder, { recursive: true, mode: holdsOnlyState ? 0o700 : 0o755 });
    } catch (error) {
      throw new Refusal(
        'bad-folder',
        `Cannot create the folder ${folder}: ${(error as Error).message}.`,
        'Set HOURGLASS_HOME to a folder that root can write.',
      );
    }
    requireOnlyRootWrites(folder, statSync(folder));
  }
}

/** A safe folder can still be swapped for another by whoever can write a folder above it. */
export function warnOfUnsafeParents(folder: string): Warning[] {
  for (let parent = dirname(realpathSync(folder)); parent !== '/'; parent = dirname(parent)) {
    const { uid, mode } = statSync(parent);
    if (uid !== 0 || ((mode & WRITABLE_BY_OTHERS) !== 0 && (mode & STICKY) === 0)) {
      const message = `Other users can write ${parent}, and so could replace ${folder}.`;
      return [{ code: 'unsafe-parent', message }];
    }
  }
  return [];
}
