/** What the tools that scripts/confined/run starts have in common. */

import { chmodSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { DAY_SECONDS } from '../../shared/time/spans';
import { realSeconds } from '../common/seconds';

/** The options of setpriv(1) with which a program runs as nobody. */
export const AS_NOBODY = ['--reuid=nobody', '--regid=nogroup', '--clear-groups'];

export const FUTURE_SECONDS = Date.UTC(2035, 0, 1) / 1000;
/** Ten years back. */
export const PAST_SECONDS = realSeconds() - 3652 * DAY_SECONDS;

/** A new directory in which every user may write. */
export function scratchDirectory(): string {
  const directory = mkdtempSync('/tmp/scratch-');
  chmodSync(directory, 0o777);
  return directory;
}

/** The path is relative to the checkout, which alone outlives the sandbox. */
export function keepLog(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** Works through the items in order, `width` at a time. */
export async function inParallel<T>(
  width: number,
  items: readonly T[],
  work: (item: T) => Promise<void>,
): Promise<void> {
  const queue = items.values();
  const lane = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: width }, lane));
}

/** Exits with 0 if the tool says that all is well, 1 if not, and 2 if it could not run. */
export function runTool(name: string, main: (words: string[]) => Promise<boolean>): void {
  const start = async (): Promise<boolean> => {
    if (!process.env.HOURGLASS_SANDBOX) throw new Error('start it with scripts/confined/run');
    return main(process.argv.slice(2));
  };
  start().then(
    (allIsWell) => process.exit(allIsWell ? 0 : 1),
    (error: Error) => {
      console.error(`${name}: ${error.message}`);
      process.exit(2);
    },
  );
}
