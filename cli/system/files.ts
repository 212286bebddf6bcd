/** Reads what the user names, with the user's own rights. */

import { closeSync, openSync, readSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { Refusal } from '../../shared/refusal';
import { mebibytes } from '../../shared/text/phrases';

/** "no such file or directory", without Node's code and call name around it. */
export function systemReason(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

const STANDARD_INPUT = '/dev/stdin';

/** `-` stands for standard input. */
export function pathOf(word: string): string {
  return word === '-' ? STANDARD_INPUT : word;
}

function fill(fd: number, buffer: Buffer): Buffer {
  let size = 0;
  for (let got = 1; got > 0 && size < buffer.length; size += got) {
    got = readSync(fd, buffer, size, buffer.length - size, null);
  }
  return buffer.subarray(0, size);
}

function readUpTo(path: string, size: number): Buffer {
  const buffer = Buffer.allocUnsafe(size);
  if (pathOf(path) === STANDARD_INPUT) return fill(0, buffer);
  const fd = openSync(path, 'r');
  try {
    return fill(fd, buffer);
  } finally {
    closeSync(fd);
  }
}

/** Stops at the limit, so that /dev/zero is refused as quickly as any other large file. */
export function readBounded(path: string, limitBytes: number): Buffer {
  let bytes: Buffer;
  try {
    bytes = readUpTo(path, limitBytes + 1);
  } catch (error) {
    const cause = `Cannot read ${path}: ${systemReason(error)}.`;
    throw new Refusal('unreadable-file', cause, 'Name a file that you may read.');
  }
  if (bytes.length <= limitBytes) return bytes;
  const cause = `${path} is too large: the limit is ${mebibytes(limitBytes)}.`;
  throw new Refusal('file-too-large', cause, 'Check that it is the file that you meant.');
}
