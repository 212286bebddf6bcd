/** The copy that `set copylp` makes. */

import { spawnSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { Refusal } from '../../shared/refusal';
import { systemReason } from '../system/files';
import type { Copier } from './output';
import { writeAll } from './write';

const MEND = 'Set HOURGLASS_LP to a device or file that you may write.';

export function printerFile(): string | null {
  return process.env.HOURGLASS_LP || null;
}

function fileCopier(path: string): Copier {
  try {
    const fd = openSync(path, 'a');
    return { write: (text) => writeAll(fd, text), close: () => closeSync(fd) };
  } catch (error) {
    throw new Refusal('no-printer', `Cannot write to ${path}: ${systemReason(error)}.`, MEND);
  }
}

/** All of the output is one print job, sent when the copy ends. */
function spoolerCopier(): Copier {
  if (spawnSync('/bin/sh', ['-c', 'command -v lp']).status !== 0) {
    throw new Refusal('no-printer', 'There is no lp command to print with.', MEND);
  }
  let job = '';
  return {
    write: (text) => void (job += text),
    close(): void {
      if (job === '') return;
      const { status } = spawnSync('lp', { input: job, stdio: ['pipe', 'ignore', 'inherit'] });
      if (status !== 0) throw new Refusal('no-printer', 'lp did not take the copy.', MEND);
    },
  };
}

export function openPrinter(): Copier {
  const path = printerFile();
  return path === null ? spoolerCopier() : fileCopier(path);
}
