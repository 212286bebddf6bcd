/** One peer: splits its bytes into lines, and answers them one at a time. */

import type { Socket } from 'node:net';
import type { Failure, Reply } from '../../shared/protocol/envelope';
import { encodeMessage, IDLE_TIMEOUT_MS, PROTOCOL_VERSION } from '../../shared/protocol/wire';

const NEWLINE = 0x0a;

export class MessageTooLarge extends Error {}

/** Yields each line, and never holds more than `maxBytes` of an unfinished one. */
export async function* readLines(
  chunks: AsyncIterable<Buffer>,
  maxBytes: number,
): AsyncGenerator<string> {
  let parts: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length;) {
      const newline = chunk.indexOf(NEWLINE, start);
      const end = newline === -1 ? chunk.length : newline;
      length += end - start;
      if (length > maxBytes) throw new MessageTooLarge();
      parts.push(chunk.subarray(start, end));
      start = end + 1;
      if (newline === -1) break;
      yield Buffer.concat(parts).toString();
      parts = [];
      length = 0;
    }
  }
  if (length > 0) yield Buffer.concat(parts).toString();
}

const PARTING_MS = 1000;
const MAX_PARTING = 256;
let parting = 0;

/** Lingers where it can: a peer whose write fails would never read why it was turned away. */
export function turnAway(socket: Socket, error: Failure): void {
  const message = encodeMessage({ version: PROTOCOL_VERSION, id: null, error });
  if (socket.destroyed) return;
  if (parting >= MAX_PARTING) return void socket.end(message, () => socket.destroy());
  parting++;
  const timer = setTimeout(() => socket.destroy(), PARTING_MS);
  socket.once('close', () => {
    parting--;
    clearTimeout(timer);
  });
  socket.end(message).resume();
}

/** The idle timer runs whenever the daemon waits on the peer, so a trickle does not hold it off. */
export async function converse(
  socket: Socket,
  maxBytes: number,
  answer: (line: string) => Promise<Reply>,
): Promise<void> {
  const startIdling = (): NodeJS.Timeout => setTimeout(() => socket.destroy(), IDLE_TIMEOUT_MS);
  let idle = startIdling();
  socket.once('close', () => clearTimeout(idle));
  try {
    for await (const line of readLines(socket.iterator({ destroyOnReturn: false }), maxBytes)) {
      clearTimeout(idle);
      const reply = await answer(line);
      if (socket.destroyed) return;
      idle = startIdling();
      await new Promise((resolve) => socket.write(encodeMessage(reply), resolve));
      // Lines that came in one chunk would otherwise keep every other peer waiting.
      await new Promise(setImmediate);
    }
    socket.end();
  } catch (error) {
    if (!(error instanceof MessageTooLarge)) return void socket.destroy();
    turnAway(socket, {
      code: 'message-too-large',
      message: `The request is larger than the limit of ${maxBytes} bytes.`,
      mend: 'Send less. Only those who may load rules can send more than this.',
    });
  }
}
