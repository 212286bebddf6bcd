/** Writes straight to a descriptor: in order, and without the cost of setting up a stream. */

import { writeSync } from 'node:fs';
import { Refusal } from '../../shared/refusal';
import { sleepBlocking } from '../system/real-time';

/** The reader has gone, as `head` does. */
export class OutputClosed extends Error {}

/** The user has seen enough of this command's output. */
export class PagingStopped extends Error {}

const FULL_PIPE_WAIT_MS = 2;

export function writeAll(fd: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE' || code === 'ECONNRESET') throw new OutputClosed();
      if (code !== 'EAGAIN')
        throw new Refusal('write-failed', `Cannot write the output: ${message}.`);
      sleepBlocking(FULL_PIPE_WAIT_MS);
    }
  }
}

/** There is nowhere left to report a failure of this. */
export function writeError(text: string): void {
  try {
    writeAll(2, text);
  } catch {
    return;
  }
}
