import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { MAX_CLOCKS_PER_USER } from '../../daemon/clocks/quota';
import {
  MAX_CONNECTIONS_PER_USER,
  MAX_LOGGED_PER_USER_MINUTE,
  MAX_MESSAGE_BYTES,
} from '../../daemon/server/limits';
import { useSandbox, type Session } from '../harness';
import { frozen, reads, refusal } from '../precedence/support';

const sandbox = useSandbox();
let tester: Session;
let idlePeersDropped: Promise<unknown>;

const open = () => connect(`${sandbox.home}/hourglass.sock`).on('error', () => undefined);
const request = (operation: string, params: object, more = {}) =>
  JSON.stringify({ version: 1, id: 1, operation, params, ...more });

/** Sends its input to the socket as the session's user, and gives the replies. */
async function send(session: Session, input: string) {
  const relay = `const socket = net.connect(process.env.HOURGLASS_HOME + "/hourglass.sock");
    process.stdin.pipe(socket).on("error", () => {}).pipe(process.stdout)`;
  const replies = await session.ok(`node -e '${relay}'`, { input });
  return replies.split('\n').map((line) => JSON.parse(line));
}

beforeAll(async () => {
  tester = await sandbox.login({ user: 'tester' });
  // Their ten seconds pass while the other tests run.
  const [silent, trickling] = [open().resume(), open().resume()];
  const trickle = setInterval(() => trickling.write(' '), 500);
  const closed = (socket) => new Promise((resolve) => socket.once('close', resolve));
  idlePeersDropped = Promise.all([silent, trickling].map(closed)).finally(() =>
    clearInterval(trickle),
  );
});

test('each bad message gets its own refusal, and the connection goes on', async () => {
  const lines = {
    '{': 'bad-request',
    [request('status', {}, { uid: 0 })]: 'bad-request',
    [request('status', {}, { version: 2 })]: 'wrong-version',
    [request('constructor', {})]: 'unknown-operation',
    [request('setdate', { clock: ['2040-01-01'], sessionId: 1 })]: 'bad-params',
    [request('shutdown', {})]: 'not-permitted',
    [request('now', {})]: undefined,
  };
  const replies = await send(tester, Object.keys(lines).join('\n'));
  expect(replies.map(({ error }) => error?.code)).toEqual(Object.values(lines));
});

test('a message past the limit is refused', async () => {
  const padded = (bytes: number) => `${request('now', {}).padEnd(bytes)}\n`;
  expect(await send(tester, padded(MAX_MESSAGE_BYTES))).toMatchObject([{ result: {} }]);
  expect(await send(tester, padded(MAX_MESSAGE_BYTES + 1))).toMatchObject([
    { error: { code: 'message-too-large' } },
  ]);
});

test('a caller outside the namespace gets no clock', async () => {
  const socket = open();
  await once(socket, 'connect');
  socket.end(request('setdate', { clock: ['2040-01-01'] }));
  expect(JSON.parse(await text(socket)).error.code).toBe('not-governed');
});

test('a user who holds all their connections keeps no one else out', async () => {
  const hold = `let left = ${MAX_CONNECTIONS_PER_USER};
    for (let n = left; n > 0; n--) net.connect(process.env.HOURGLASS_HOME + "/hourglass.sock", () => --left || console.log("held"))`;
  const holder = await tester.start(`node -e '${hold}'`);
  await holder.nextLine();
  expect((await refusal(tester, 'status')).code).toBe('too-many-connections');
  const other = await sandbox.login({ user: 'other' });
  expect(await reads(other, `hourglass run ${frozen(1)} -- date +%s`)).toBe(1);
  await holder.stop();
  await tester.ok('hourglass status');
});

test('a user has only so many clocks, and others still get theirs', async () => {
  const creations = Array.from({ length: MAX_CLOCKS_PER_USER + 1 }, (_, n) =>
    request('clocks.create', { name: `clock${n}`, clock: ['2040-01-01'] }),
  );
  const codes = (await send(tester, creations.join('\n'))).map(({ error }) => error?.code);
  expect(codes).toEqual([...Array(MAX_CLOCKS_PER_USER).fill(undefined), 'too-many-clocks']);
  expect((await refusal(tester, 'setdate 2040-01-01')).code).toBe('too-many-clocks');
  await (await sandbox.login({ user: 'other' })).ok('hourglass setdate 2040-01-01');
  await tester.ok('hourglass clocks delete clock0 && hourglass setdate 2040-01-01');
});

test("a flood of refusals does not fill the event log, and hides no one else's command", async () => {
  const flood = Array(3 * MAX_LOGGED_PER_USER_MINUTE).fill(request('disable', {}));
  await send(tester, flood.join('\n'));
  await sandbox.ok('hourglass criteria sid');
  const log = await sandbox.ok('hourglass showlog events');
  expect(log.match(/disable/g).length).toBeLessThanOrEqual(2 * MAX_LOGGED_PER_USER_MINUTE);
  expect(log).toMatch(/rest of this minute[^]*criteria sid/);
});

test('a silent peer and a trickling one are both dropped', async () => {
  await expect(idlePeersDropped).resolves.toHaveLength(2);
});
