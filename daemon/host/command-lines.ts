/** Command lines, which lie in each process's own memory. */

import { spawn } from 'node:child_process';
import { textFromBytes } from '../../shared/text/printable';

const MAX_BYTES = 4096;
const PIDS_PER_READER = 20_000;
const TIMEOUT_MS = 2000;
const NOT_ASCII = /[\x80-\xff]/;

/** Each record is `PID/cmdline:WORD`, one character to a byte. */
function addWord(lines: Map<number, string>, record: string): void {
  const pid = parseInt(record);
  const line = lines.get(pid) ?? '';
  const start = record.indexOf(':') + 1;
  const room = MAX_BYTES - line.length;
  if (room > 0) lines.set(pid, `${line}${record.slice(start, start + room)}\0`);
}

/**
 * No library will do: a process can map its arguments to a file that never answers, so the reader
 * must be a child that can be killed, and ps, which libraries run, joins the words.
 */
function readInto(lines: Map<number, string>, pids: readonly number[]): Promise<void> {
  const reader = spawn('grep', ['-aszH', '', ...pids.map((pid) => `${pid}/cmdline`)], {
    cwd: '/proc',
    env: { PATH: process.env.PATH },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  let unfinished = '';
  reader.stdout?.setEncoding('latin1').on('data', (chunk: string) => {
    const records = (unfinished + chunk).split('\0');
    unfinished = records.pop()?.slice(0, 2 * MAX_BYTES) ?? '';
    for (const record of records) addWord(lines, record);
  });
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      reader.kill('SIGKILL');
      resolve();
    };
    const timer = setTimeout(finish, TIMEOUT_MS);
    reader.on('error', finish).on('close', finish);
  });
}

/**
 * Gives no words for a process that has ended. The process chose them: they are only ever shown.
 */
export async function readCommandLines(
  pids: readonly number[],
): Promise<(pid: number) => string[]> {
  const lines = new Map<number, string>();
  for (let start = 0; start < pids.length; start += PIDS_PER_READER) {
    await readInto(lines, pids.slice(start, start + PIDS_PER_READER));
  }
  return (pid) => {
    const line = lines.get(pid) ?? '';
    const text = NOT_ASCII.test(line) ? textFromBytes(Buffer.from(line, 'latin1')) : line;
    const words = text.split('\0');
    return words.slice(0, words.findLastIndex((word) => word !== '') + 1);
  };
}
