/** The one way to the daemon. It loads no library: the daemon checks both request and reply. */

import { MAX_SOCKET_PATH_BYTES, resolvePaths, type Paths } from '../../shared/paths';
import type { Problem } from '../../shared/protocol/common';
import type { Failure, Reply } from '../../shared/protocol/envelope';
import type { OperationName, ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { encodeMessage, PROTOCOL_VERSION } from '../../shared/protocol/wire';
import { Refusal } from '../../shared/refusal';
import { exchange, exchangeBlocking } from './exchange';

/** A refusal that may list the errors of a rule file. */
export class DetailedRefusal extends Refusal {
  readonly problems: readonly Problem[] | undefined;

  constructor(failure: Failure) {
    super(failure.code, failure.message, failure.mend);
    this.problems = failure.problems;
  }
}

export interface CallOptions {
  readonly paths?: Paths;
  /** Also waits for the daemon to close the connection, as it does when it ends. */
  readonly untilClosed?: boolean;
  readonly timeoutMs?: number;
  /** Holds up the event loop, and saves a command that asks only once some start-up time. */
  readonly blocking?: boolean;
}

const DEFAULT_TIMEOUT_MS = 60_000;

export function isRefusal(error: unknown, ...codes: string[]): error is Refusal {
  return error instanceof Refusal && codes.includes(error.code);
}

function connectionRefusal(code: string | undefined, path: string, timeoutMs: number): Refusal {
  if (code === 'ECONNREFUSED') {
    return new Refusal(
      'not-running',
      'The daemon is not running: it ended without shutting down, so clocks may still be in force.',
      'As root, run "hourglass enable" to take them up again, or "hourglass shutdown" to end them.',
    );
  }
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return new Refusal(
      'not-running',
      'HourGlass is not enabled: its daemon is not running.',
      'Run "hourglass enable" as root, or try things out in "hourglass sandbox".',
    );
  }
  if (code === 'ETIMEDOUT') {
    const cause = `The daemon did not answer within ${timeoutMs / 1000} seconds.`;
    return new Refusal('timed-out', cause, 'Check whether its process is stopped.');
  }
  if (code === 'EACCES') {
    return new Refusal(
      'socket-denied',
      `You may not open ${path}.`,
      'Let all users search the folders above it, or run the command as root.',
    );
  }
  return new Refusal(
    'connection-lost',
    `The daemon gave no answer${code === undefined ? '' : ` (${code})`}.`,
    'Check "hourglass status". If the daemon has ended, "hourglass startup" restores it.',
  );
}

function readReply(received: string, path: string): Reply {
  try {
    const reply = JSON.parse(received.slice(0, received.indexOf('\n'))) as Reply;
    if ('error' in reply || ('result' in reply && reply.version === PROTOCOL_VERSION)) return reply;
  } catch {
    // Refused below, like any other line that is no reply.
  }
  const error = {
    code: 'bad-reply',
    message: `What listens on ${path} is not this version of HourGlass.`,
    mend: 'End that process, then run "hourglass enable".',
  };
  return { version: PROTOCOL_VERSION, id: null, error };
}

export async function call<Name extends OperationName>(
  operation: Name,
  params: ParamsOf<Name>,
  options: CallOptions = {},
): Promise<ResultOf<Name>> {
  const path = (options.paths ?? resolvePaths(process.env)).socket;
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) {
    const cause = `${path} is too long for a socket, whose limit is ${MAX_SOCKET_PATH_BYTES} bytes.`;
    throw new Refusal('home-too-long', cause, 'Set HOURGLASS_HOME to a shorter path.');
  }
  const { timeoutMs = DEFAULT_TIMEOUT_MS, untilClosed = false, blocking = false } = options;
  const { received, errorCode } = await (blocking ? exchangeBlocking : exchange)({
    path,
    request: encodeMessage({ version: PROTOCOL_VERSION, id: 1, operation, params }),
    timeoutMs,
    isEnough: (text) => !untilClosed || 'error' in readReply(text, path),
  });
  if (!received.includes('\n') || errorCode === 'ETIMEDOUT') {
    throw connectionRefusal(errorCode, path, timeoutMs);
  }
  const reply = readReply(received, path);
  if ('error' in reply) throw new DetailedRefusal(reply.error);
  return reply.result as ResultOf<Name>;
}

/** After an upgrade the daemon may still be an older one, which refuses the `newer` parameters. */
export async function withNewerParams<Params, Newer, Result>(
  params: Params,
  newer: Newer,
  send: (params: Params | (Params & Newer)) => Promise<Result>,
): Promise<Result> {
  try {
    return await send({ ...params, ...newer });
  } catch (error) {
    if (isRefusal(error, 'bad-params')) return send(params);
    throw error;
  }
}

/** Null when no daemon runs. */
export async function callIfRunning<Name extends OperationName>(
  operation: Name,
  params: ParamsOf<Name>,
  options: CallOptions = {},
): Promise<ResultOf<Name> | null> {
  try {
    return await call(operation, params, options);
  } catch (error) {
    if (isRefusal(error, 'not-running')) return null;
    throw error;
  }
}
