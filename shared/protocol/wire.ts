/** One JSON message a line. This file loads no library, so that the command starts quickly. */

import type { Failure, Reply, Request, StartReport } from './envelope';

export const PROTOCOL_VERSION = 1;

/** The daemon drops a peer that has had no request in progress for this long. */
export const IDLE_TIMEOUT_MS = 10_000;

export function encodeMessage(message: Request | Reply | StartReport): string {
  return `${JSON.stringify(message)}\n`;
}

/** A refusal as it travels; `problems` lists every error of a rule file. */
export function toFailure(refusal: Failure): Failure {
  const { code, message, mend, problems } = refusal;
  return { code, message, mend, problems };
}
