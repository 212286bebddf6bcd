/** What the daemon reads from /proc, about its PID namespace and single processes. */

import { readFileSync, readlinkSync } from 'node:fs';
import { Refusal } from '../../shared/refusal';

const STAT_STATE = 3;
const STAT_USER_TICKS = 14;
const STAT_START_TICKS = 22;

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
  return `${bootId} ${readlinkSync('/proc/self/ns/pid')} ${readStatField(1, STAT_START_TICKS)}`;
}

/** The fields of /proc/PID/stat, numbered from 1 as in proc(5). The name may hold spaces. */
function readStatField(pid: number, field: number): string | undefined {
  const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
  return stat.slice(stat.lastIndexOf(')') + 2).split(' ')[field - STAT_STATE];
}

function readStatus(pid: number): string {
  return readFileSync(`/proc/${pid}/status`, 'latin1');
}

/** The number of the system call in which a stopped process is, or -1 outside any. */
export function callStoppedIn(pid: number): number | undefined {
  try {
    if (!readStatus(pid).includes('\nState:\tT')) return undefined;
    return parseInt(readFileSync(`/proc/${pid}/syscall`, 'latin1'), 10);
  } catch {
    return undefined; // It has ended.
  }
}

/** True for a process that has slept just once, and has used no time of its own. */
export function hasNeverRun(pid: number): boolean {
  try {
    const hasSleptOnce = readStatus(pid).includes('\nvoluntary_ctxt_switches:\t1\n');
    return hasSleptOnce && readStatField(pid, STAT_USER_TICKS) === '0';
  } catch {
    return false; // It has ended.
  }
}
