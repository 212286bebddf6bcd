/** The parts of the board that the daemon reads and writes: see native/abi/board.h. */

import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import { BOARD_AT } from '../../shared/native-facts';

export type BoardPart = keyof typeof BOARD_AT;

/** Not mapped, since a full disk would then kill us. */
export class BoardFile {
  private readonly fd: number;

  constructor(path: string) {
    this.fd = openSync(path, constants.O_RDWR | constants.O_NOFOLLOW);
  }

  read(part: BoardPart, length: number, offset = 0): Buffer {
    const bytes = Buffer.alloc(length);
    readSync(this.fd, bytes, 0, length, BOARD_AT[part] + offset);
    return bytes;
  }

  /** False when the disk is full. */
  write(part: BoardPart, bytes: Uint8Array, offset = 0): boolean {
    try {
      return writeSync(this.fd, bytes, 0, bytes.length, BOARD_AT[part] + offset) === bytes.length;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOSPC') return false;
      throw error;
    }
  }

  close(): void {
    closeSync(this.fd);
  }
}
