/** Sends one request and collects what comes back, with or without the event loop. */

import { closeSync, readSync, writeFileSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { addon } from '../system/addon';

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

export async function exchange({ path, request, timeoutMs, isEnough }: Exchange): Promise<Outcome> {
  const socket = (await import('node:net')).connect(path);
  let received = '';
  let errorCode: string | undefined;
  socket.setEncoding('utf8').on('data', (chunk: string) => {
    received += chunk;
    if (chunk.includes('\n') && isEnough(received)) socket.destroy();
  });
  socket.on('error', (error: NodeJS.ErrnoException) => (errorCode = error.code));
  socket.setTimeout(timeoutMs, () => {
    errorCode = 'ETIMEDOUT';
    socket.destroy();
  });
  socket.write(request);
  await new Promise((closed) => socket.on('close', closed));
  return { received, errorCode };
}

function failureCode(code: string | undefined): string | undefined {
  return code === 'EAGAIN' ? 'ETIMEDOUT' : code;
}

/** Zero at the end. With a timeout set, even a stop and a continue interrupt a socket's read. */
function readChunk(fd: number, chunk: Buffer): number {
  for (;;) {
    try {
      return readSync(fd, chunk);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
    }
  }
}

/** The same, without loading Node's streams: they take a quarter as long again as Node's start. */
export function exchangeBlocking({ path, request, timeoutMs, isEnough }: Exchange): Outcome {
  const fd = addon().connect(Buffer.from(path), timeoutMs);
  if (fd < 0) return { received: '', errorCode: failureCode(getSystemErrorName(fd)) };
  const chunks: Buffer[] = [];
  const received = (): string => Buffer.concat(chunks).toString();
  try {
    send(fd, request);
    for (;;) {
      const space = Buffer.allocUnsafe(CHUNK_BYTES);
      const chunk = space.subarray(0, readChunk(fd, space));
      chunks.push(chunk);
      if (chunk.length === 0 || (chunk.includes('\n') && isEnough(received()))) break;
    }
    return { received: received() };
  } catch (error) {
    return { received: received(), errorCode: failureCode((error as NodeJS.ErrnoException).code) };
  } finally {
    closeSync(fd);
  }
}

/** A daemon that turns us away says why and closes, so its answer is still to be read. */
function send(fd: number, request: string): void {
  try {
    writeFileSync(fd, request);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  }
}
