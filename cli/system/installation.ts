/** The running product's version, and where its parts are. */

import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../package.json';

export const VERSION: string = version;
export const BANNER = `HourGlass for Linux : version ${VERSION}`;

/** The `hourglass` executable. Like the API's bundle, it sits one folder from `lib`. */
export function executablePath(): string {
  return join(realpathSync(__dirname), '../bin/hourglass');
}

export function libraryPath(name: string): string {
  return join(realpathSync(__dirname), '../lib', name);
}
