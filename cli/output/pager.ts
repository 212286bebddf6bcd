/** Stops at the end of each screenful. */

import { closeSync, openSync, readSync } from 'node:fs';
import type { Pager } from './output';
import { columnsOf, linesOf, type Settings } from './settings';
import { PagingStopped, writeAll } from './write';

const QUESTION = 'Hit <return> to continue, / to stop: ';
const ERASE_LINE = '\r\x1b[K';
const STOP_KEYS = ['/', 'q', '\x03', '\x04', ''];

function readKey(): string {
  // Node has made standard input non-blocking; a second opening of the terminal blocks.
  const terminal = openSync('/dev/tty', 'r');
  const key = Buffer.alloc(1);
  try {
    return key.toString('latin1', 0, readSync(terminal, key));
  } finally {
    closeSync(terminal);
  }
}

function wantsMore(): boolean {
  process.stdin.setRawMode(true);
  try {
    writeAll(1, QUESTION);
    return !STOP_KEYS.includes(readKey());
  } finally {
    process.stdin.setRawMode(false);
    writeAll(1, ERASE_LINE);
  }
}

export function createPager(settings: Settings): Pager {
  let rowsShown = 0;
  return {
    beforeLine(line: string): void {
      const rows = Math.max(1, Math.ceil(line.length / columnsOf(settings)));
      if (settings.paging && rowsShown > 0 && rowsShown + rows >= linesOf(settings)) {
        if (!wantsMore()) throw new PagingStopped();
        rowsShown = 0;
      }
      rowsShown += rows;
    },
  };
}
