/** What the daemon reads from /proc. */

import { closeSync, openSync, readFileSync, readlinkSync, readSync } from 'node:fs';

const MAX_COMMAND_LINE_BYTES = 4096;
const commandLineBuffer = Buffer.allocUnsafe(MAX_COMMAND_LINE_BYTES);

/** Empty for a process that has ended. The process chose these bytes: they are only ever shown. */
export function readCommandLine(pid: number): string[] {
  let fd: number | undefined;
  try {
    fd = openSync(`/proc/${pid}/cmdline`, 'r');
    let length = readSync(fd, commandLineBuffer, 0, MAX_COMMAND_LINE_BYTES, null);
    while (length > 0 && commandLineBuffer[length - 1] === 0) length--;
    return length === 0 ? [] : commandLineBuffer.toString('utf8', 0, length).split('\0');
  } catch {
    return [];
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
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
