/** The status page as a CGI program (RFC 3875). */

import { STATUS_CODES } from 'node:http';
import { normalize } from 'node:path';
import { writeAll } from '../output/write';
import { refuseMethod, statusPage } from './page';

/**
 * True when a web server started this very file, and not a script that calls it. The arguments
 * are then words of the visitor's query, and must never be taken for a command.
 */
export function startedAsCgi(): boolean {
  const { GATEWAY_INTERFACE, SCRIPT_FILENAME, SCRIPT_NAME } = process.env;
  const script = SCRIPT_FILENAME ?? SCRIPT_NAME;
  if (!GATEWAY_INTERFACE || !script) return false;
  return process.argv[1]?.endsWith(normalize(script)) === true;
}

/** Answers one request. Nothing in the request changes what is shown. */
export async function runCgi({ showAll }: { readonly showAll: boolean }): Promise<void> {
  const method = process.env.REQUEST_METHOD ?? 'GET';
  const { status, headers, body } = refuseMethod(method) ?? (await statusPage(showAll));
  const fields = Object.entries({ Status: `${status} ${STATUS_CODES[status]}`, ...headers });
  const head = fields.map(([name, value]) => `${name}: ${value}\r\n`).join('');
  writeAll(1, `${head}\r\n${method === 'HEAD' ? '' : body}`);
}
