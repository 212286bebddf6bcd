/** Sends one request and collects what comes back, with or without the event loop. */

import { closeSync, readSync, writeSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { addon } from '../system/addon';
import { within } from '../system/real-time';

export interface Exchange {
  readonly path: string;
  readonly request: string;
  readonly timeoutMs: number;
  /** Whether the connection may be dropped, now that a line has come. */
  readonly isEnough: (received: string) => boolean;
}

export interface Outcome {
  readonly received: string;
  /** What cut it short, such as ENOENT or ETIMEDOUT. */
  readonly errorCode?: string;
}

const CHUNK_BYTES = 65_536;
const [POLLIN, POLLOUT] = [1, 4];

export async function exchange({ path, request, timeoutMs, isEnough }: Exchange): Promise<Outcome> {
  const socket = (await import('node:net')).connect(path);
  let received = '';
  let errorCode: string | undefined;
  socket.setEncoding('utf8').on('data', (chunk: string) => {
    received += chunk;
    if (chunk.includes('\n') && isEnough(received)) socket.destroy();
  });
  socket.on('error', (error: NodeJS.ErrnoException) => (errorCode = error.code));
  socket.write(request);
  await within(timeoutMs, new Promise((closed) => socket.on('close', closed)), () => {
    errorCode = 'ETIMEDOUT';
    socket.destroy();
  });
  return { received, errorCode };
}

/** Tries again whenever the socket is ready, until it has not been so for the whole timeout. */
function whenReady(fd: number, events: number, timeoutMs: number, transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN' || addon().wait(fd, events, timeoutMs) <= 0) throw error;
    }
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

function failureCode(code: string | undefined): string | undefined {
  return code === 'EAGAIN' ? 'ETIMEDOUT' : code;
}

/** The same, without loading Node's streams: they take a quarter as long again as Node's start. */
export function exchangeBlocking({ path, request, timeoutMs, isEnough }: Exchange): Outcome {
  const fd = addon().connect(Buffer.from(path), timeoutMs);
  if (fd < 0) return { received: '', errorCode: failureCode(getSystemErrorName(fd)) };
  const chunks: Buffer[] = [];
  const received = (): string => Buffer.concat(chunks).toString();
  try {
    send(fd, Buffer.from(request), timeoutMs);
    for (;;) {
      const space = Buffer.allocUnsafe(CHUNK_BYTES);
      const chunk = space.subarray(
        0,
        whenReady(fd, POLLIN, timeoutMs, () => readSync(fd, space)),
      );
      chunks.push(chunk);
      if (chunk.length === 0 || (chunk.includes('\n') && isEnough(received()))) break;
    }
    return { received: received() };
  } catch (error) {
    return { received: received(), errorCode: failureCode(codeOf(error)) };
  } finally {
    closeSync(fd);
  }
}

/** A daemon that turns us away says why and closes, so its answer is still to be read. */
function send(fd: number, request: Buffer, timeoutMs: number): void {
  try {
    for (let sent = 0; sent < request.length;) {
      sent += whenReady(fd, POLLOUT, timeoutMs, () => writeSync(fd, request, sent));
    }
  } catch (error) {
    if (codeOf(error) !== 'EPIPE') throw error;
  }
}
