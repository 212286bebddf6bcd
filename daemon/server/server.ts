/** The Unix socket: learns who each peer is, and bounds how many one user may have. */

import { once } from 'node:events';
import { chmodSync, rmSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { peerCredentials } from '../host/system-calls';
import type { Caller } from '../processes/caller';
import { converse, turnAway } from './connection';
import type { Dispatcher } from './dispatch';
import {
  MAX_CONNECTIONS,
  MAX_CONNECTIONS_PER_USER,
  MAX_CONTROL_MESSAGE_BYTES,
  MAX_MESSAGE_BYTES,
} from './limits';

class Seats {
  private readonly byUser = new Map<number, number>();
  private nonRoot = 0;

  take(uid: number): boolean {
    const taken = this.byUser.get(uid) ?? 0;
    const full =
      uid === 0
        ? taken >= MAX_CONNECTIONS
        : taken >= MAX_CONNECTIONS_PER_USER || this.nonRoot >= MAX_CONNECTIONS;
    if (!full) this.add(uid, 1);
    return !full;
  }

  release(uid: number): void {
    this.add(uid, -1);
  }

  private add(uid: number, change: number): void {
    const taken = (this.byUser.get(uid) ?? 0) + change;
    if (taken === 0) this.byUser.delete(uid);
    else this.byUser.set(uid, taken);
    if (uid !== 0) this.nonRoot += change;
  }
}

function identify(socket: Socket): Caller | undefined {
  try {
    return peerCredentials(socket);
  } catch {
    return undefined;
  }
}

async function serve(socket: Socket, seats: Seats, dispatcher: Dispatcher): Promise<void> {
  socket.on('error', () => socket.destroy());
  const caller = identify(socket);
  if (caller === undefined) return void socket.destroy();
  if (!seats.take(caller.uid)) {
    return turnAway(socket, {
      code: 'too-many-connections',
      message: 'Too many connections to the HourGlass daemon are open.',
      mend: 'Close some, or try again in a few seconds.',
    });
  }
  const closed = new Promise((resolve) => socket.once('close', resolve));
  const mayLoadRules = dispatcher.permits(caller, 'control');
  const maxBytes = mayLoadRules ? MAX_CONTROL_MESSAGE_BYTES : MAX_MESSAGE_BYTES;
  // The seat is kept until the last request is done, or hanging up would queue work without bound.
  await converse(socket, maxBytes, (line) => dispatcher.answer(line, caller));
  await closed;
  seats.release(caller.uid);
}

/** Call with the instance lock held: a socket that is already there is then a dead daemon's. */
export async function listen(path: string, dispatcher: Dispatcher): Promise<Server> {
  const seats = new Seats();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    void serve(socket, seats, dispatcher);
  });
  rmSync(path, { force: true });
  await once(server.listen(path), 'listening');
  chmodSync(path, 0o666);
  // A failed accept, for want of descriptors, costs that one peer and no more.
  server.on('error', () => undefined);
  return server;
}
