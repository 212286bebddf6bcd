/** One conversation with one gate: see native/gate/commands.h. */

import { createConnection, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { GATE_COMMANDS } from '../../shared/native-facts';
import { peerCredentials, sendSignal } from '../host/system-calls';

export type GateCommand = (typeof GATE_COMMANDS)[number];
export type Answer = 'ok' | 'failed' | 'gone';

const GREETING_TIMEOUT_MS = 2000;

/**
 * The guard made the socket and leads a process group, whose id is taken while the socket is open.
 */
function killGuardAndGate(socket: Socket): void {
  const guard = socket.destroyed || socket.connecting ? 0 : peerCredentials(socket).pid;
  if (guard > 1) sendSignal(-guard, 'SIGKILL');
}

export class GateConnection {
  /** Resolves when the gate has gone. */
  readonly ended: Promise<void>;
  private readonly waiting = new Map<string, (answer: Answer) => void>();
  private lastId = 0;

  private constructor(
    private readonly socket: Socket,
    /** Its PID and routes, and the arguments that it was started with. */
    readonly greeting: ReadonlyMap<string, string>,
  ) {
    this.ended = new Promise((resolve) => {
      socket.once('close', () => {
        for (const reply of this.waiting.values()) reply('gone');
        resolve();
      });
    });
  }

  /** Null when no gate answers there. A guard that brings none in time is killed. */
  static open(path: string): Promise<GateConnection | null> {
    return new Promise((resolve) => {
      const socket = createConnection(path);
      let greeted = false;
      const giveUp = (): void => {
        if (greeted) return;
        killGuardAndGate(socket);
        socket.destroy();
      };
      // If it was we who stalled, the greeting is read before setImmediate fires.
      const timer = setTimeout(() => setImmediate(giveUp), GREETING_TIMEOUT_MS);
      const lines = createInterface({ input: socket });
      lines.on('error', () => socket.destroy());
      socket.once('close', () => {
        clearTimeout(timer);
        resolve(null);
      });
      lines.once('line', (greeting) => {
        greeted = true;
        clearTimeout(timer);
        const pairs = greeting.split(' ').map((word) => word.split('=') as [string, string]);
        const connection = new GateConnection(socket, new Map(pairs));
        lines.on('line', (line) => connection.takeAnswer(line));
        resolve(connection);
      });
    });
  }

  get pid(): number {
    return Number(this.greeting.get('pid'));
  }

  ask(command: GateCommand, token?: number): Promise<Answer> {
    if (this.socket.destroyed) return Promise.resolve('gone');
    const id = String(++this.lastId);
    this.socket.write(token === undefined ? `${id} ${command}\n` : `${id} ${command} ${token}\n`);
    return new Promise((reply) => this.waiting.set(id, reply));
  }

  /** Its guard then starts another. While the socket is open, the PID is still the gate's. */
  kill(): void {
    if (!this.socket.destroyed) sendSignal(this.pid, 'SIGKILL');
  }

  killForGood(): void {
    killGuardAndGate(this.socket);
    this.kill();
  }

  private takeAnswer(line: string): void {
    const [id = '', answer] = line.split(' ');
    this.waiting.get(id)?.(answer === 'ok' ? 'ok' : 'failed');
    this.waiting.delete(id);
  }
}
