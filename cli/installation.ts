/** Where the running product's parts are, and who runs it. */

import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../package.json';
import { Refusal } from '../shared/refusal';

export const VERSION: string = version;
export const BANNER = `HourGlass for Linux : version ${VERSION}`;

/** The `hourglass` executable. Like the API's bundle, it sits one folder from `lib`. */
export function executablePath(): string {
  return join(realpathSync(__dirname), '../bin/hourglass');
}

export function libraryPath(name: string): string {
  return join(realpathSync(__dirname), '../lib', name);
}

export function requireRoot(cause: string, command: string): void {
  if (process.geteuid?.() === 0) return;
  throw new Refusal('not-root', cause, `Run it as root: sudo hourglass ${command}`);
}
