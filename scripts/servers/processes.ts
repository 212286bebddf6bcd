/** Finds and checks the processes of one round, while other rounds run beside it. */

import { execFile } from 'node:child_process';
import { readdirSync, readlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import type { ProcessReport, WhoReport } from '../../shared/protocol/processes';

export async function hourglass(...words: string[]): Promise<string> {
  return (await promisify(execFile)('hourglass', words)).stdout;
}

/** The server, its descendants, and helpers that left the tree but name the round's directory. */
export async function checkNoFault(serverPid: number, directory: string): Promise<void> {
  const { processes }: WhoReport = JSON.parse(await hourglass('who', 'all', '--json'));
  const byPid = new Map(processes.map((report) => [report.pid, report]));
  const isInTree = (report?: ProcessReport): boolean =>
    !!report && (report.pid === serverPid || isInTree(byPid.get(report.parentPid)));
  if (!byPid.get(serverPid)?.clockId) throw new Error('"who" shows the server with no clock');
  const faults = processes
    .filter((report) => isInTree(report) || report.commandLine.join().includes(directory))
    .filter(({ fault }) => fault !== null)
    .map(({ program, pid, fault }) => `${program} (${pid}): ${fault}`);
  if (faults.length > 0) throw new Error(faults.join('; '));
}

function readOrNothing(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** The processes that work in the directory. Chromium's sandboxed ones end with the others. */
export function processesIn(directory: string): number[] {
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) =>
      `${readOrNothing(() => readlinkSync(`/proc/${pid}/cwd`))}/`.startsWith(`${directory}/`),
    );
}

export function killProcessesIn(directory: string): void {
  for (const pid of processesIn(directory)) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch {
      // It has ended meanwhile.
    }
  }
}
