import { Session, useSandbox } from '../harness';
import { NONE, frozenSession, give, recordsOf } from './support';

const sandbox = useSandbox();
const COUNTS = { clock_gettime: 100_003, gettimeofday: 20_005, time: 3007 };
const ARGUMENTS = Object.values(COUNTS).join(' ');
const ALTERED = { altered: COUNTS, unaltered: NONE };

/** Has no clock, so that its own commands are not counted. */
let observer: Session;

beforeAll(async () => {
  observer = await sandbox.login();
  await give(observer, 'logging exitalt', 'logdaemon start');
});

async function callsOf(pid: number) {
  const { processes } = await observer.json('hourglass who all calls --json');
  return processes.find((process: { pid: number }) => process.pid === pid).calls;
}

const totals = async () => (await observer.json('hourglass status --json')).calls;

test.each(['known-calls', 'known-calls-static'])(
  '%s gets exactly its numbers in who calls, status stats and its exit summary',
  async (program) => {
    const session = await frozenSession(sandbox);
    const caller = await session.start(`${program} ${ARGUMENTS}`);
    await caller.nextLine();
    expect(await callsOf(caller.pid)).toEqual(ALTERED);
    expect(await observer.ok('hourglass who calls')).toMatch(
      new RegExp(`^ *${caller.pid} .*100,?003 +20,?005 +3,?007`, 'm'),
    );

    // The shell reads the time too, so it must be still while the totals are taken.
    await observer.ok('hourglass status zero');
    await caller.ask('a');
    expect(await totals()).toEqual(ALTERED);
    expect(await observer.ok('hourglass status stats')).toMatch(/gettimeofday.* 20,?005 +20,?005/);

    await observer.ok(`kill -KILL ${caller.pid}; tail --pid ${caller.pid} -s 0.05 -f /dev/null`);
    expect(await totals()).toEqual(ALTERED);
    const twice = { clock_gettime: 200_006, gettimeofday: 40_010, time: 6014 };
    expect(await recordsOf(sandbox, caller.pid)).toEqual([
      expect.objectContaining({
        kind: 'exit',
        program,
        calls: { altered: twice, unaltered: NONE },
      }),
    ]);
    await session.logout();
  },
);

test('a forked child starts at zero', async () => {
  const session = await frozenSession(sandbox);
  const parent = await session.start(`known-calls ${ARGUMENTS}`);
  await parent.nextLine();
  const child = Number(await parent.ask('f'));
  expect(await callsOf(child)).toEqual({ altered: NONE, unaltered: NONE });
  expect(await callsOf(parent.pid)).toEqual(ALTERED);
});

test('calls before and after a change of clock are told apart', async () => {
  const session = await frozenSession(sandbox);
  const caller = await session.start(`known-calls ${ARGUMENTS}`);
  await caller.nextLine();
  await give(session, 'logging exit', 'setdate original');
  await caller.ask('a');
  expect(await callsOf(caller.pid)).toEqual({ altered: COUNTS, unaltered: COUNTS });
  await give(session, 'logging noexit');
});

test('a process without a clock is not counted', async () => {
  const session = await sandbox.login();
  const caller = await session.start(`known-calls ${ARGUMENTS}`);
  await caller.nextLine();
  expect(await callsOf(caller.pid)).toBeNull();
});

test.each([
  { ending: 'an exit', input: '' },
  { ending: 'a crash', input: 'c' },
])('$ending writes the summary too', async ({ input }) => {
  const session = await frozenSession(sandbox);
  const { stdout } = await session.run(`(ulimit -c 0; known-calls ${ARGUMENTS})`, { input });
  const [summary] = await recordsOf(sandbox, Number(stdout));
  expect(summary).toMatchObject({ kind: 'exit', calls: ALTERED });
});
