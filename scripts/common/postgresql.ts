import { existsSync, readdirSync } from 'node:fs';

const ROOT = '/usr/lib/postgresql';
const VERSION = existsSync(ROOT) ? readdirSync(ROOT).sort().at(-1) : 'none';

/** The folder of the server's programs, which Debian keeps off PATH. */
export const POSTGRES = `${ROOT}/${VERSION}/bin`;
