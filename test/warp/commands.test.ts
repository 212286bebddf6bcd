import { useSandbox, type Session } from '../harness';
import { killDaemon } from './daemon';

const sandbox = useSandbox({}, 'each');

const READ_MONOTONIC = `python3 -c 'import time; print(time.monotonic())'`;
const DAY_SECONDS = 86_400;

const named = async (session: Session) => (await session.json('hourglass clocks --json')).clocks;

/** How far a new program on the clock is ahead of the one before it, a tenth of a second later. */
async function gain(session: Session, clock: string): Promise<number> {
  const read = async () => Number(await session.ok(`hourglass run ${clock} -- ${READ_MONOTONIC}`));
  const first = await read();
  await sandbox.ok('sleep 0.1');
  return (await read()) - first;
}

test('every report shows the warp', async () => {
  const root = await sandbox.login();
  await root.ok('hourglass clocks create a 2035-01-01 warp 0.5; hourglass setdate @a');
  for (const command of ['clocks', 'who me', 'status', 'explain', 'parse @a', 'showlog events']) {
    expect([command, await root.ok(`hourglass ${command}`)]).toEqual([
      command,
      expect.stringContaining('warp 0.5'),
    ]);
  }
  expect(await named(root)).toMatchObject([{ state: 'running', speed: 0.5, warp: 0.5 }]);
  expect(await root.ok('hourglass clocks pause a')).toContain('@a: paused, warp 0.5,');
  expect(await root.ok('hourglass explain')).toMatch(/^Waits .* stand still/m);
  await root.ok('hourglass clocks s a warp idle');
  expect(await named(root)).toMatchObject([{ state: 'paused', speed: 1, warp: 'idle' }]);
  await root.ok('hourglass clocks set a speed 2');
  expect(await named(root)).toMatchObject([{ speed: 2, warp: null }]);
  expect((await root.json('hourglass warp 3 --json')).clock).toMatchObject({ warp: 3 });
});

test('a skip backwards is refused, and changes nothing', async () => {
  const root = await sandbox.login();
  await root.ok('hourglass clocks create a absolute 2035-01-01 00:00');
  expect(await root.run('hourglass clocks skip a -1 day')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"advance"'),
  });
  expect(await root.ok('hourglass clocks skip a 1 day')).toMatch(
    /after alter: +2035-01-02 @ 00:00/,
  );
});

test('a process that joins others late is told that it keeps its monotonic time', async () => {
  const root = await sandbox.login();
  await root.ok('hourglass clocks create a 2035-01-01 warp 2');
  const [first, second] = [await root.start('cat'), await root.start('cat')];
  const attach = async (pid: number) =>
    (await root.json(`hourglass attach @a --pid ${pid} --json`)).warnings;
  expect(await attach(first.pid)).toEqual([]);
  expect(await attach(second.pid)).toMatchObject([{ code: 'own-monotonic-time' }]);
  expect((await root.run('hourglass run @a -- true')).stderr).toBe('');
  expect((await root.json('hourglass setdate 2035-01-01 warp 2 --json')).warnings).toEqual([]);
});

test("a named clock's warp outlasts the daemon, and disable", async () => {
  const root = await sandbox.login();
  await root.ok('hourglass clocks create a 2035-01-01 warp 1000');
  for (const upset of [() => killDaemon(sandbox), () => root.ok('hourglass disable')]) {
    await upset();
    await root.ok('hourglass enable');
    expect(await named(root)).toMatchObject([{ warp: 1000 }]);
    expect(await gain(root, '@a')).toBeGreaterThan(100);
  }
});

test('the next daemon goes on with the timeline that processes are on', async () => {
  const [root, session] = [await sandbox.login(), await sandbox.login()];
  await root.ok('hourglass clocks create a 2035-01-01 warp 1; hourglass clocks pause a');
  await session.ok('hourglass setdate @a');
  const before = Number(await session.ok(READ_MONOTONIC));
  await root.ok('hourglass clocks skip a 1 day');
  await killDaemon(sandbox);
  await root.ok('hourglass startup; hourglass clocks skip a 1 day');
  expect(Number(await session.ok(READ_MONOTONIC)) - before).toBeCloseTo(2 * DAY_SECONDS, 3);
});
