import { existsSync, rmSync } from 'node:fs';
import { Session, eventually, requireProgram, useSandbox } from '../harness';
import { status } from '../precedence/support';
import { callLog, eventLog, frozenSession, give, makeCalls, recordsOf } from './support';

const sandbox = useSandbox();
let session: Session;

const state = async () => JSON.parse(await sandbox.ok('hourglass logdaemon --json'));
const linesOf = (pid: number, file = callLog(sandbox)) =>
  sandbox.read(file).match(new RegExp(`Z +${pid} `, 'g'))?.length ?? 0;

beforeAll(async () => {
  session = await frozenSession(sandbox);
});

beforeEach(async () => {
  await give(sandbox, 'logdaemon kill', 'logging none altered');
  rmSync(callLog(sandbox), { force: true });
});

test.each(['kill', 'clear'])('records are written from start to %s only', async (stop) => {
  expect((await sandbox.run('hourglass logging')).stderr).toContain('logdaemon start');
  const before = await makeCalls(session);
  await give(sandbox, 'logdaemon start');
  const during = await makeCalls(session);
  await give(sandbox, `logdaemon ${stop}`);
  const after = await makeCalls(session);
  expect((await state()).logDaemon.running).toBe(false);
  expect([before, during, after].map((pid) => linesOf(pid))).toEqual([0, 15, 0]);
});

test('a second start is refused, unless it comes with kill or force', async () => {
  await give(sandbox, 'logdaemon start');
  expect((await sandbox.run('hourglass logdaemon start 5')).stderr).toMatch(/already running/);
  expect((await state()).logDaemon).toMatchObject({ intervalSeconds: 20, pageLines: 55 });
  await give(sandbox, 'logdaemon kill start 5 lines 10 ff');
  expect(await sandbox.ok('hourglass logdaemon stat')).toContain(
    'writes every 5 seconds, 10 lines a page with form feeds',
  );
  await sandbox.ok('hourglass -logdaemon -force start 7');
  expect((await state()).logDaemon).toMatchObject({ intervalSeconds: 7, formFeed: false });
});

test.each([
  ['start 0', /1 to 86400/],
  ['start 1.5', /whole number/],
  ['start lines', /number of lines is missing/],
  ['start 5 6', /repeats/],
  ['status start', /does not go with/],
  ['force', /not a form/],
  ['sta', /ambiguous/],
])('logdaemon %s is refused, and starts nothing', async (words, cause) => {
  const { stderr, status } = await sandbox.run(`hourglass logdaemon ${words}`);
  expect(stderr).toMatch(cause);
  expect(status).not.toBe(0);
  expect((await state()).logDaemon.running).toBe(false);
});

test('the file is written at the interval, in pages', async () => {
  await give(sandbox, 'logdaemon start 1 lines 5 formfeed');
  const pid = await makeCalls(session);
  await eventually(() => expect(linesOf(pid)).toBe(15));
  const pages = sandbox.read(callLog(sandbox)).split('\f');
  pages.forEach((page, index) => expect(page).toMatch(RegExp(`^REAL TIME.*page ${index + 1}\n`)));
  expect(pages.slice(0, 3).map((page) => page.match(/\n/g)!.length)).toEqual([6, 6, 6]);
});

requireProgram('logrotate').each(['nocreate', 'create', 'copytruncate'])(
  'both logs go on after logrotate with %s',
  async (way) => {
    const files = [callLog(sandbox), eventLog(sandbox)];
    const rules = sandbox.write('rotation', `${files.join(' ')} {\nrotate 1\n${way}\n}\n`);
    await give(sandbox, 'logdaemon start');
    const before = await makeCalls(session);
    await state();
    await sandbox.ok(`logrotate --force --state rotation.state ${rules}`);
    const after = await makeCalls(session);
    await give(sandbox, 'logdaemon kill');

    expect([linesOf(before, `${files[0]}.1`), linesOf(before), linesOf(after)]).toEqual([
      15, 0, 15,
    ]);
    expect(sandbox.read(files[0]!)).toMatch(/^REAL TIME.*page 1\n/);
    expect(sandbox.read(files[1]!)).toMatch(/^REAL TIME.*\n.* logdaemon kill\n$/);
  },
);

test('the file and the store hold the same records, in the same order', async () => {
  const running = await sandbox.login();
  await give(running, 'logging all', 'logdaemon start lines 0', 'setdate 2031-01-01');
  const pid = await makeCalls(running, '100 33 64');
  const shown = (await sandbox.ok(`hourglass showlog calls --pid ${pid}`)).split('\n').slice(1);
  const written = sandbox.read(callLog(sandbox)).split('\n');
  expect(shown).toHaveLength(198);
  expect(written.filter((line) => line.includes(` ${pid} root `))).toEqual(shown);
});

test('buildlog writes both logs anew from the store, and keeps the old text', async () => {
  await give(sandbox, 'logdaemon start');
  const pid = await makeCalls(session);
  await give(sandbox, 'logdaemon kill');
  rmSync(callLog(sandbox));
  sandbox.write(eventLog(sandbox), 'scribbled\n', 0o640);
  await sandbox.ok('hourglass buildlog');
  expect(linesOf(pid)).toBe(15);
  expect(sandbox.read(eventLog(sandbox))).toMatch(/command enable$[^]*command buildlog\n$/m);
  expect(sandbox.read(`${eventLog(sandbox)}.old`)).toMatch(/^scribbled/);
  expect(existsSync(`${callLog(sandbox)}.new`)).toBe(false);
});

test('a log that cannot be written is a warning, and then a note of the gap', async () => {
  await sandbox.ok(`mkdir ${callLog(sandbox)}; hourglass logdaemon start`);
  const pid = await makeCalls(session);
  expect((await state()).warnings).toMatchObject([{ code: 'log-unwritable' }]);
  expect(await recordsOf(sandbox, pid)).toHaveLength(15);
  await sandbox.ok(`rmdir ${callLog(sandbox)}`);
  expect((await state()).warnings).toEqual([]);
  expect(sandbox.read(callLog(sandbox))).toMatch(/ lost \d+ records$/m);
});

test('under load, every call is either logged or counted as lost', async () => {
  const calls = 300_000;
  await give(sandbox, 'logdaemon start');
  const { daemon } = await status(sandbox);
  const caller = await session.start(`known-calls 0 ${calls} 0`);
  await caller.nextLine();
  const before = await state();
  // A stopped daemon is the surest overload.
  await sandbox.ok(`kill -STOP ${daemon.pid}`);
  await caller.ask('a');
  await sandbox.ok(`kill -CONT ${daemon.pid}`);

  const { lostRecords } = await state();
  expect(lostRecords).toBeGreaterThan(before.lostRecords);
  expect(linesOf(caller.pid) + lostRecords).toBe(2 * calls);
  expect(await sandbox.ok('hourglass showlog calls --last 1')).toContain(
    `${lostRecords} call records lost in all`,
  );
});
