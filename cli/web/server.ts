/** Serves the status page over HTTP. */

import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { type AddressInfo, createServer as createListener, isIPv6, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { within } from '../system/real-time';
import { type Answer, answer, refuseMethod, statusPage } from './page';

export interface ServerOptions {
  /** 0 picks a free one. */
  readonly port: number;
  readonly host?: string;
  readonly showAll: boolean;
}

export interface PageServer {
  readonly url: string;
  /** Drops the open connections too. */
  readonly close: () => void;
  readonly closed: Promise<unknown>;
}

const LOOPBACK = '127.0.0.1';
const MOST_CONNECTIONS = 128;
const LONGEST_CONNECTION_MS = 60_000;

/**
 * A foreign name means that some web site has pointed its own at us to read the page (DNS
 * rebinding). Any port is fine, since a tunnel changes it.
 */
function isOwnHost(request: IncomingMessage, host: string): boolean {
  const header = /^(?:\[([\da-f:.]+)\]|([^:]+))(?::\d+)?$/.exec(
    request.headers.host?.toLowerCase() ?? '',
  );
  const address = request.socket.localAddress?.replace(/^::ffff:/, '');
  const names = ['localhost', LOOPBACK, '::1', host.toLowerCase(), address];
  if (host !== LOOPBACK) names.push(hostname().toLowerCase());
  return header !== null && names.includes(header[1] ?? header[2]);
}

function refuseRequest(request: IncomingMessage, host: string): Answer | undefined {
  if (!isOwnHost(request, host)) {
    return answer(
      403,
      'plain',
      'The Host header names another site. Use the address that "hourglass web" printed.\n',
    );
  }
  const isPage = request.url?.split('?')[0] === '/';
  return (
    refuseMethod(request.method) ??
    (isPage ? undefined : answer(404, 'plain', 'The status page is at /.\n'))
  );
}

function listenRefusal(error: NodeJS.ErrnoException, host: string, port: number): Refusal {
  const otherPort = 'Choose another with --port N; 0 picks a free one.';
  if (error.code === 'EADDRINUSE')
    return new Refusal('port-in-use', `Port ${port} is in use.`, otherPort);
  if (error.code === 'EACCES')
    return new Refusal('port-denied', `Port ${port} is for root only.`, otherPort);
  const cause = `Cannot listen on ${quoted(host)} (${error.code}).`;
  return new Refusal('bad-host', cause, 'Give --host an address of this machine.');
}

export async function startServer({
  port,
  host = LOOPBACK,
  showAll,
}: ServerOptions): Promise<PageServer> {
  // Readers share a page in the making, so that many of them cost the daemon no more than one.
  let making: Promise<Answer> | undefined;
  const page = (): Promise<Answer> =>
    (making ??= statusPage(showAll)
      .catch((error: unknown) => {
        console.error(error);
        return answer(500, 'plain', 'The page could not be made; the server has printed why.\n');
      })
      .finally(() => (making = undefined)));

  const http = createServer((request, response) => {
    // This process may itself be on a private clock.
    response.sendDate = false;
    response.shouldKeepAlive = false;
    void Promise.resolve(refuseRequest(request, host) ?? page()).then(({ status, headers, body }) =>
      response.writeHead(status, headers).end(body),
    );
  });
  // Were it to listen itself, the HTTP server would time its connections by a clock that may be warped.
  const sockets = new Set<Socket>();
  const server = createListener({ allowHalfOpen: true }, (socket) => {
    const closed = new Promise((resolve) => socket.on('close', resolve));
    sockets.add(socket);
    void within(LONGEST_CONNECTION_MS, closed, () => socket.destroy()).then(() =>
      sockets.delete(socket),
    );
    http.emit('connection', socket);
  });
  server.maxConnections = MOST_CONNECTIONS;
  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw listenRefusal(error, host, port);
  });
  const bound = (server.address() as AddressInfo).port;
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${bound}/`,
    close: (): void => {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
    closed: once(server, 'close'),
  };
}
