/** What the daemon reads from /proc about itself and its PID namespace. */

import { readFileSync, readlinkSync } from 'node:fs';
import { Refusal } from '../../shared/refusal';

/** Any other /proc numbers processes differently from the kernel's events. */
export function requireOwnProc(): void {
  try {
    if (readlinkSync('/proc/self') === String(process.pid)) return;
  } catch {
    // Refused below.
  }
  throw new Refusal(
    'foreign-proc',
    '/proc is missing, or belongs to another PID namespace.',
    'Mount one for this namespace, as "unshare --mount-proc" and "hourglass sandbox" do.',
  );
}

/** PIDs mean the same only while this stays the same. A namespace's number alone is reused. */
export function readPidScope(): string {
  const bootId = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  return `${bootId} ${readlinkSync('/proc/self/ns/pid')} ${readInitStartTicks()}`;
}

function readInitStartTicks(): string {
  const stat = readFileSync('/proc/1/stat', 'utf8');
  const START_TIME_AFTER_NAME = 19;
  return stat.slice(stat.lastIndexOf(')') + 2).split(' ')[START_TIME_AFTER_NAME] ?? '';
}
