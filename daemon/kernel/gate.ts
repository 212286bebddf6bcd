/** Starts the gate, finds one that outlived a daemon, and stands in where its guard fails. */

import { spawn } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../shared/refusal';
import { realNowNs } from '../host/real-time';
import { GateConnection, type GateCommand } from './gate-connection';
import { copyDescriptors } from '../host/system-calls';
import { buildDigest, GATE_PATH, type Loaded } from './loader';
import type { DataPlaneOptions, GateFiles } from './types';

const FIRST_HANDED_FD = 3;
const PING_TIMEOUT_MS = 1000;
const PING_PAUSE_MS = 250;
const QUIT_TIMEOUT_MS = 3000;
const RESTART_PAUSE_MS = 1000;
const COMMAND_TRIES = 5;
const NOT_DESCRIPTORS = ['pid', 'build', 'write_user', 'signals_any_task'];

export async function startGate(files: GateFiles, loaded: Loaded): Promise<GateConnection> {
  const { handles, mayWriteUser, signalsAnyTask } = loaded;
  const words = [
    ...[...handles.keys()].map((name, index) => `${name}=${FIRST_HANDED_FD + index}`),
    `build=${buildDigest()}`,
    `write_user=${Number(mayWriteUser)}`,
    `signals_any_task=${Number(signalsAnyTask)}`,
  ];
  const guard = spawn(GATE_PATH, [files.gateSocket, files.board, files.runtimeFile, ...words], {
    cwd: '/',
    env: {},
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe', ...handles.values()],
  });
  let cause = 'it ended at once';
  guard.once('error', (error) => (cause = error.message));
  guard.unref();
  const complaint = guard.stderr === null ? '' : (await text(guard.stderr)).trim();
  const connection = complaint === '' ? await GateConnection.open(files.gateSocket) : null;
  if (connection !== null) return connection;
  throw new Refusal('gate-failed', `the gate did not start: ${complaint || cause}`);
}

async function endGate(connection: GateConnection): Promise<void> {
  const timer = setTimeout(() => connection.killForGood(), QUIT_TIMEOUT_MS);
  await connection.ask('quit');
  clearTimeout(timer);
  // Its programs stay attached until the kernel has closed the last of its descriptors.
  for (let waited = 0; waited < 500 && existsSync(`/proc/${connection.pid}`); waited++) {
    await sleep(2);
  }
}

/** The gate that an earlier daemon left, with its maps. One from another build is ended. */
export async function findGate(socketPath: string): Promise<[GateConnection, Loaded] | null> {
  const connection = await GateConnection.open(socketPath);
  if (connection === null) return null;
  const { greeting } = connection;
  const names = [...greeting.keys()].filter((name) => !NOT_DESCRIPTORS.includes(name));
  const theirs = names.map((name) => Number(greeting.get(name)));
  const ours = greeting.get('build') === buildDigest() && copyDescriptors(connection.pid, theirs);
  if (!ours) {
    await endGate(connection);
    return null;
  }
  const handles = new Map(ours.map((fd, index) => [names[index] ?? '', fd]));
  const mayWriteUser = greeting.get('write_user') === '1';
  const signalsAnyTask = greeting.get('signals_any_task') === '1';
  return [connection, { handles, mayWriteUser, signalsAnyTask }];
}

export class Gate {
  private replacement: Promise<void> = Promise.resolve();
  private killed: { fromNs: bigint; reason: string } | null = null;
  private checks: 'none' | 'running' | 'again' = 'none';
  private ending = false;

  constructor(
    private connection: GateConnection,
    private readonly loaded: Loaded,
    private readonly options: DataPlaneOptions,
    private readonly guardLives: () => boolean,
  ) {
    this.replaceWhenGone();
  }

  get pid(): number {
    return this.connection.pid;
  }

  /** Should the gate die meanwhile, its replacement is asked. */
  async command(command: GateCommand): Promise<void> {
    for (let attempt = 0; attempt < COMMAND_TRIES; attempt++) {
      const { connection } = this;
      const watchdog = setInterval(() => this.checkAlive(), PING_PAUSE_MS);
      const answer = await connection.ask(command);
      clearInterval(watchdog);
      if (answer === 'ok') return;
      if (answer === 'failed') break;
      await connection.ended;
      await Promise.race([this.replacement, sleep(2 * RESTART_PAUSE_MS, null, { ref: false })]);
    }
    throw new Refusal(
      'gate-failed',
      `the gate could not carry out "${command}"`,
      'see: hourglass showlog events',
    );
  }

  /** For a command that may be lost with the gate. */
  tell(command: GateCommand, token: number): void {
    void this.connection.ask(command, token);
  }

  /** Called only when something has happened, so that an idle daemon never wakes. */
  checkAlive(): void {
    const idle = this.checks === 'none';
    this.checks = idle ? 'running' : 'again';
    if (!idle) return;
    void this.ping().then(() => {
      const again = this.checks === 'again';
      this.checks = 'none';
      if (again && !this.ending) this.checkAlive();
    });
  }

  async end(): Promise<void> {
    const { gateSocket } = this.options.files;
    this.ending = true;
    await this.replacement;
    await endGate(this.connection);
    // The guard replaces a gate that died before it could quit.
    const successor = this.guardLives() && (await GateConnection.open(gateSocket));
    if (successor) await endGate(successor);
    rmSync(gateSocket, { force: true });
  }

  private async ping(): Promise<void> {
    const { connection } = this;
    const sentNs = realNowNs();
    let answered = false;
    const kill = (reason: string): void => {
      this.killed ??= { fromNs: sentNs, reason };
      connection.kill();
    };
    const killIfSilent = (): void => void (answered || kill('the gate froze'));
    // If it was we who stalled, the answer is read before setImmediate fires.
    const timer = setTimeout(() => setImmediate(killIfSilent), PING_TIMEOUT_MS);
    const answer = await connection.ask('ping');
    answered = true;
    clearTimeout(timer);
    if (answer === 'ok' && !this.ending && !this.guardLives()) kill("the gate's guard died");
    await sleep(PING_PAUSE_MS, null, { ref: false });
  }

  private replaceWhenGone(): void {
    void this.connection.ended.then(() => {
      if (!this.ending) this.replacement = this.replace();
    });
  }

  /** The guard has usually started the next gate already. */
  private async replace(): Promise<void> {
    const { files, onGateMessage, onGateRestarted } = this.options;
    const { fromNs, reason } = this.killed ?? { fromNs: realNowNs(), reason: 'the gate died' };
    this.killed = null;
    for (let isFirstTry = true; isFirstTry || !this.ending; isFirstTry = false) {
      try {
        this.connection =
          (await GateConnection.open(files.gateSocket)) ?? (await startGate(files, this.loaded));
      } catch (error) {
        onGateMessage((error as Error).message);
        await sleep(RESTART_PAUSE_MS);
        continue;
      }
      this.replaceWhenGone();
      if (!this.ending) onGateRestarted({ fromNs, toNs: realNowNs(), reason });
      return;
    }
  }
}
