/** Locks that keep daemons apart. The kernel frees them however the holder ends. */

import { closeSync, constants, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { Refusal } from '../../shared/refusal';
import { tryLock } from './system-calls';

export type Release = () => void;

/** The file is emptied and never removed, or two daemons could each lock one of that name. */
export function lockFolder(pidFile: string): Release {
  const fd = openSync(pidFile, constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW, 0o600);
  if (!tryLock(fd)) {
    const pid = readFileSync(fd, 'utf8').trim();
    closeSync(fd);
    throw new Refusal(
      'already-running',
      `A HourGlass daemon is already running${pid === '' ? '' : ` (PID ${pid})`}.`,
      'Use that one, or end it first with "hourglass shutdown".',
    );
  }
  try {
    ftruncateSync(fd);
    writeSync(fd, `${process.pid}\n`, 0);
  } catch {
    // On a full disk the lock still holds; only the PID is missing.
  }
  return () => {
    ftruncateSync(fd);
    closeSync(fd);
  };
}

/** Daemons with different folders share only this: a file of PID 1 that others cannot open. */
export function lockPidNamespace(): Release {
  const fd = openSync('/proc/1/personality', 'r');
  if (tryLock(fd)) return () => closeSync(fd);
  closeSync(fd);
  throw new Refusal(
    'already-governed',
    'A HourGlass daemon with another HOURGLASS_HOME is already enabled in this PID namespace.',
    'Use that one, disable it first, or work in "hourglass sandbox".',
  );
}
