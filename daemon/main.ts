/** The daemon's entry point: `daemon.js [--ready-fd N]`. */

import { closeSync, writeSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { resolvePaths } from '../shared/paths';
import type { StartReport } from '../shared/protocol/envelope';
import { encodeMessage, PROTOCOL_VERSION } from '../shared/protocol/wire';
import { startDaemon } from './daemon';
import { keepHeapSmall } from './host/memory';
import { describeFailure } from './server/dispatch';

const STANDARD_ERROR = 2;

function report(fd: number, message: StartReport): void {
  try {
    writeSync(fd, encodeMessage(message));
    if (fd > STANDARD_ERROR) closeSync(fd);
  } catch {
    // Whoever started the daemon has stopped waiting.
  }
}

async function main(): Promise<void> {
  const { values } = parseArgs({ options: { 'ready-fd': { type: 'string' } } });
  const readyFd = Number(values['ready-fd'] ?? STANDARD_ERROR);
  keepHeapSmall();
  process.umask(0o022);
  // Unhandled, SIGUSR1 would open Node's debugger, which any local user could then join.
  for (const signal of ['SIGHUP', 'SIGUSR1']) process.on(signal, () => undefined);
  try {
    const daemon = await startDaemon(resolvePaths(process.env));
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, daemon.shutDown);
    process.on('uncaughtExceptionMonitor', daemon.noteCrash);
    report(readyFd, { version: PROTOCOL_VERSION, pid: process.pid });
  } catch (error) {
    report(readyFd, { version: PROTOCOL_VERSION, error: describeFailure(error) });
    process.exit(1);
  }
}

void main();
