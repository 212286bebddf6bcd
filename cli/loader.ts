/**
 * The executable. It runs the bundle of main.ts with the code that V8 compiled at build time, since
 * parsing would take longer than all else that `setdate` does. Another version of Node rejects
 * that code, and parses.
 */

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const filename = join(__dirname, '../lib/command.js');
const cache = `${filename}.cache`;
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;

/** The bundle is one function expression. The build takes its cache from this. */
export const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
(script.runInThisContext() as (load: NodeJS.Require, folder: string) => void)(require, __dirname);
