/**
 * `run` and `sandbox` give their process away, so at the prompt and in files they get a new one.
 */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { executablePath } from '../system/installation';

const KEYBOARD_SIGNALS = ['SIGINT', 'SIGQUIT'] as const;

export async function runInChild(words: readonly string[], sharesInput: boolean): Promise<number> {
  const leaveToChild = (): void => undefined;
  for (const signal of KEYBOARD_SIGNALS) process.on(signal, leaveToChild);
  try {
    const child = spawn(process.execPath, [executablePath(), ...words], {
      stdio: [sharesInput ? 'inherit' : 'ignore', 'inherit', 'inherit'],
    });
    const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    return status ?? 128 + constants.signals[signal];
  } finally {
    for (const signal of KEYBOARD_SIGNALS) process.off(signal, leaveToChild);
  }
}
