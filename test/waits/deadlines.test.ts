import { Session, useSandbox } from '../harness';
import { CLOCKS, SINGLE_WAITS, endings, expectLengths, probe, reports, Wait } from './support';

const sandbox = useSandbox();

const DISTURBANCES = {
  wake: '--then wake --ms 60000 --limit 5000',
  signal: '--then signal --ms 700',
  restart: '--then restart --ms 700',
  cancel: '--then cancel --ms 700',
};

/** What happens on the real clock, which is what must happen on every other. */
const native: Record<string, string> = {};

beforeAll(async () => {
  const commands = Object.entries(DISTURBANCES).map(([name, options]) => [
    name,
    `${probe(sandbox)} wait ${options}`,
  ]);
  for (const [name, command] of [...commands, ['odd', 'odd-deadlines']]) {
    native[name!] = await sandbox.ok(command!);
  }
});

describe.each(CLOCKS)('on a clock that is $name', ({ words }) => {
  let session: Session;
  const wait = (options: string, build?: string) =>
    session.ok(`${probe(sandbox, build)} wait ${options}`);

  beforeAll(async () => {
    session = await sandbox.login();
    await session.ok(`hourglass setdate ${words}`);
  });

  test.each(['dynamic', 'static'])('each wait of a %s program lasts its 300 ms', async (build) => {
    expectLengths(await wait('--ms 300', build), 300);
  });

  test('so does a wait in musl', async () => {
    const output = await session.ok('timeout 20 timed-wait-musl semaphore 300');
    expect(Number(output.split('\n').at(-1))).toBeGreaterThanOrEqual(300);
  });

  test('a timer for which another thread waits expires only when it is due', async () => {
    expect(await session.json('timer-waiters 50')).toEqual({ early: [0, 0], due: [1, 1] });
  });

  test('a deadline may lie in read-only memory', async () => {
    expectLengths(await wait('--ms 300 --read-only'), 300);
  });

  test.each(['monotonic', 'relative'])('%s waits last as long as ever', async (form) => {
    const output = await wait(`--ms 150 --form ${form}`);
    const calls = reports<Wait>(output).map(({ call }) => call);
    expect(calls).toEqual(expect.arrayContaining(['clock_nanosleep', 'timerfd_settime']));
    expectLengths(output, 150, calls);
  });

  test.each(Object.entries(DISTURBANCES))('%s acts as on the real clock', async (name, options) => {
    expect(endings(await wait(options))).toEqual(endings(native[name]!));
  });

  test('past, far and invalid deadlines get the answers of the real clock', async () => {
    expect(native.odd).toContain('sleep, nanoseconds out of range: EINVAL');
    expect(await session.ok('odd-deadlines')).toBe(native.odd);
  });
});

test('1,000 threads wait at once', async () => {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate ${CLOCKS[1]!.words}`);
  const calls = ['pthread_cond_timedwait', 'clock_nanosleep'];
  const options = `--ms 1000 --limit 20000 --waiters 500 ${calls.join(' ')}`;
  const output = await session.ok(`${probe(sandbox)} wait ${options}`);
  expect(reports(output)).toHaveLength(1000);
  expectLengths(output, 1000, calls);
});

test('a timer whose deadline is the real present does not fire early', async () => {
  const session = await sandbox.login();
  await session.ok('hourglass setdate delta -1 second');
  const calls = ['timer_settime'];
  const options = `--ms 1000 --limit 20000 --waiters 200 ${calls.join(' ')}`;
  expectLengths(await session.ok(`${probe(sandbox)} wait ${options}`), 1000, calls);
});

test.each([
  { speed: '60', privateMs: 18_000 },
  { speed: '0.25', privateMs: 75 },
])(
  'at speed $speed, a deadline $privateMs ms off comes in 300 ms',
  async ({ speed, privateMs }) => {
    const session = await sandbox.login();
    await session.ok(`hourglass setdate 2031-12-31 23:00 speed ${speed}`);
    const options = `--ms ${privateMs} --limit 5000 ${SINGLE_WAITS.join(' ')}`;
    expectLengths(await session.ok(`${probe(sandbox)} wait ${options}`), 300, SINGLE_WAITS);
  },
);

test("a user's waits need no root", async () => {
  const session = await sandbox.login({ user: 'tester' });
  await session.ok(`hourglass setdate ${CLOCKS[0]!.words}`);
  expectLengths(await session.ok(`${probe(sandbox)} wait --ms 300`), 300);
});
