/** Reads what the gate and its guard have to say: see native/gate/base/log.h. */

import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { duplicate } from '../host/system-calls';

/** Destroy the result to stop. */
export function readGateLog(pipe: number, onLine: (text: string) => void): Socket {
  const input = new Socket({ fd: duplicate(pipe), readable: true, writable: false });
  createInterface({ input })
    .on('line', onLine)
    .on('error', (error: Error) => onLine(`cannot read its messages: ${error.message}`));
  return input;
}
