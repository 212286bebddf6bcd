import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { type LoginOptions, useSandbox } from '../harness';
import { codeBlocks, readDocument } from './support';

const sandbox = useSandbox();

beforeAll(() => {
  mkdirSync(join(sandbox.directory, 'node_modules'));
  symlinkSync(sandbox.checkout, join(sandbox.directory, 'node_modules/hourglass-linux'));
});

/** Runs the body of an async function inside the sandbox, and gives what it returns. */
function evaluate(body: string, login: LoginOptions = { user: 'tester' }) {
  const program = `
    const { once } = require('node:events');
    const { connect, Refusal } = require('hourglass-linux');
    const refusal = (action) =>
      (async () => action())().then(() => 'none', (error) => error instanceof Refusal && error.code);
    connect().then(async (hourglass) => {
      console.log(JSON.stringify(await (async () => { ${body} })()));
      await hourglass.close();
    });`;
  return sandbox.briefly(
    async (session) => JSON.parse(await session.ok('node', { input: program })),
    login,
  );
}

test('the example in the docs passes under jest, without root', async () => {
  sandbox.write('example.test.js', codeBlocks(readDocument('docs/api.md'), 'js')[0]);
  const jest = `${sandbox.checkout}/node_modules/.bin/jest -i --config '{"transform": {}}' --cacheDirectory cache`;
  const { stderr, status } = await sandbox.briefly((session) => session.run(jest), {
    user: 'tester',
  });
  expect({ stderr, status }).toEqual({
    stderr: expect.stringMatching(/Tests: +1 passed/),
    status: 0,
  });
});

test('a clock is set, moved, paused and sped up', async () => {
  const [frozen, advanced, paused, fast, listed] = await evaluate(`
    const clock = await hourglass.createClock('absolute 2032-01-31 12:00', { name: 'moved' });
    const states = [await clock.read(), await clock.advance('1 month')];
    await clock.set(new Date('2040-05-06T07:08:09Z'));
    states.push(await clock.pause());
    await clock.resume();
    return [...states, await clock.setSpeed(0.5), await hourglass.clocks()];`);
  expect(frozen).toMatchObject({
    name: 'moved',
    time: '2032-01-31T12:00:00.000Z',
    state: 'frozen',
  });
  expect(advanced).toMatchObject({
    time: '2032-02-29T12:00:00.000Z',
    state: 'frozen',
    warnings: [],
  });
  expect(paused).toMatchObject({
    time: expect.stringMatching(/^2040-05-06T07:0/),
    state: 'paused',
  });
  expect(fast).toMatchObject({ state: 'running', speed: 0.5 });
  expect(listed).toMatchObject([{ name: 'moved' }]);
  expect(await evaluate('return hourglass.clocks()')).toEqual([]);
});

test("dates are in the caller's zone, or in the one given", async () => {
  const times = await evaluate(
    `const paris = await connect({ timeZone: 'Europe/Paris' });
    const times = [];
    for (const connection of [hourglass, paris]) {
      times.push((await (await connection.createClock('act 2032-01-01 12:00')).read()).time);
      await connection.close();
    }
    return times;`,
    { env: { TZ: 'Asia/Tokyo' } },
  );
  expect(times).toEqual(['2032-01-01T03:00:00.000Z', '2032-01-01T11:00:00.000Z']);
});

test('a child has the clock, its own PID, its signals and its exit status', async () => {
  const result = await evaluate(`
    const clock = await hourglass.createClock('2035-06-15 12:00', { name: 'child' });
    const child = clock.spawn('bash', ['-c', 'echo $$ $EPOCHSECONDS; read']);
    const ownPid = parseInt(await once(child.stdout, 'data'));
    const listed = await clock.processes();
    child.kill('SIGUSR1');
    return {
      pids: [child.pid, ownPid, ...listed.map(({ pid }) => pid)],
      listed,
      end: await once(child, 'exit'),
      bare: await clock.exec('date', ['-u', '+%F'], { env: {} }),
      failed: await clock.exec('sh', ['-c', 'exit 3']).catch(({ code }) => code),
      missing: await clock.exec('no-such-program').catch(({ code }) => code),
      ownYear: new Date().getFullYear(),
    };`);
  expect(result).toMatchObject({
    pids: Array(3).fill(result.pids[0]),
    listed: [{ program: 'bash', clock: { name: 'child' }, fault: null }],
    end: [null, 'SIGUSR1'],
    bare: { stdout: '2035-06-15\n', stderr: '' },
    failed: 3,
    missing: 127,
    ownYear: new Date().getFullYear(),
  });
  expect(Object.values(result.listed[0].calls.altered)).not.toEqual([0, 0, 0]);
});

test('a running process is attached and detached', async () => {
  const years = await evaluate(`
    const clock = await hourglass.createClock('1999-06-15');
    const child = require('node:child_process').spawn('bash', ['-c', 'while read; do printf "%(%Y)T"; done']);
    const year = async () => (child.stdin.write('\\n'), Number(await once(child.stdout, 'data')));
    const years = [await year()];
    await clock.attach({ pid: child.pid });
    years.push(await year());
    await hourglass.detach({ pid: child.pid });
    years.push(await year());
    child.kill();
    return years;`);
  expect(years).toEqual([new Date().getFullYear(), 1999, new Date().getFullYear()]);
});

test('bad input is refused with a code, and changes nothing', async () => {
  const result = await evaluate(`
    const clock = await hourglass.createClock('act 2032-01-01 00:00');
    const deleted = await hourglass.createClock('2032-01-01');
    await deleted.delete();
    return [
      await refusal(() => connect({ home: 'no-such-folder' })),
      await refusal(() => hourglass.clock('unheard-of')),
      await refusal(() => deleted.advance('1 day')),
      await refusal(() => clock.set('2032-02-30')),
      await refusal(() => clock.set(new Date('soon'))),
      await refusal(() => clock.setSpeed(NaN)),
      await refusal(() => clock.spawn('date', [], { shell: true })),
      (await clock.read()).time,
    ];`);
  expect(result).toEqual([
    ...['not-running', 'no-such-clock', 'no-such-clock', 'no-such-date', 'bad-clock', 'bad-speed'],
    ...['unsupported-option', '2032-01-01T00:00:00.000Z'],
  ]);
});
