/** Starts the daemon, with no service manager. */

import { spawn, type StdioOptions } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { resolvePaths, type Paths } from '../../shared/paths';
import { DAEMON_PROGRAM } from '../../shared/precedence';
import type { StartReport } from '../../shared/protocol/envelope';
import { Refusal } from '../../shared/refusal';
import { inheritedDescriptors } from '../system/inherited';
import { libraryPath } from '../system/installation';
import { sleep } from '../system/real-time';
import { requireRoot } from '../system/root';
import { callIfRunning, DetailedRefusal } from './call';

const READY_FD = 3;
/** Counted, since the caller's clock may be warped. With the starts, they take about 30 seconds. */
const LOCK_TRIES = 150;
const LOCK_POLL_MS = 50;

/**
 * Node lets high descriptors through, and the daemon must not keep a caller's lock or pipe open.
 */
function daemonDescriptors(nothing: number): StdioOptions {
  const inherited = inheritedDescriptors();
  return Array.from({ length: Math.max(READY_FD, ...inherited) + 1 }, (_, fd) => {
    if (fd === READY_FD) return 'pipe';
    return fd > READY_FD && inherited.includes(fd) ? nothing : 'ignore';
  });
}

/**
 * Node goes by a protected name, so that the daemon is on no clock even before it has a gate. On a
 * warped one, it would give up on the gate at once. Without a /tmp to write to, that risk is taken.
 */
function withProtectedNode<Result>(start: (program: string) => Result): Result {
  let folder: string | undefined;
  let program = process.execPath;
  try {
    // Not TMPDIR, where another user might be able to swap the link.
    folder = mkdtempSync('/tmp/hourglass-');
    symlinkSync(program, join(folder, DAEMON_PROGRAM));
    program = join(folder, DAEMON_PROGRAM);
  } catch {
    // Node keeps its own name.
  }
  try {
    return start(program);
  } finally {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
}

function spawnDaemon(paths: Paths): Promise<StartReport> {
  const script = libraryPath('daemon.js');
  const nothing = openSync('/dev/null', 'r');
  const daemon = withProtectedNode((program) =>
    spawn(program, [script, '--ready-fd', String(READY_FD)], {
      argv0: process.execPath,
      detached: true,
      cwd: '/',
      env: { ...process.env, HOURGLASS_HOME: paths.home ?? undefined },
      stdio: daemonDescriptors(nothing),
    }),
  );
  closeSync(nothing);
  daemon.unref();
  const pipe = daemon.stdio[READY_FD] as Readable;
  return new Promise((resolve, reject) => {
    let text = '';
    const crashed = (): void => {
      const mend = `Start it by hand to see why: ${process.execPath} ${script}`;
      reject(new Refusal('daemon-crashed', 'The daemon ended while it was starting.', mend));
    };
    daemon.on('error', crashed);
    pipe.on('error', crashed).on('close', crashed);
    pipe.setEncoding('utf8').on('data', (chunk: string) => {
      text += chunk;
      if (!text.endsWith('\n')) return;
      resolve(JSON.parse(text) as StartReport);
      pipe.destroy();
    });
  });
}

/** A daemon that was killed leaves its socket, and its gate goes on giving clocks. */
export function daemonWasStarted(): boolean {
  const { socket, gateSocket } = resolvePaths(process.env);
  return existsSync(socket) || existsSync(gateSocket);
}

/** Returns when a daemon answers: true if this call started it. */
export async function ensureDaemon(
  command: string,
  paths: Paths = resolvePaths(process.env),
): Promise<boolean> {
  // Another daemon may hold the lock while it starts, or while it ends.
  for (let tries = 1; (await callIfRunning('now', {}, { paths })) === null; tries++) {
    requireRoot('The daemon is not running, and only root can start it.', command);
    const report = await spawnDaemon(paths);
    if (!('error' in report)) return true;
    if (report.error.code !== 'already-running' || tries === LOCK_TRIES) {
      throw new DetailedRefusal(report.error);
    }
    await sleep(LOCK_POLL_MS);
  }
  return false;
}
