import { setTimeout as sleep } from 'node:timers/promises';
import { Session, eventually, requires, useSandbox } from '../harness';
import { status } from '../precedence/support';
import { helpers, keepers, stop } from '../safety/support';
import { AHEAD, BEHIND, hasFutexWait, probe, reports, Wait } from '../waits/support';
import { HOUR_MS, expectClockUse, finished, sessionAt, startUntil } from './support';

const sandbox = useSandbox();
/** Has no clock, so that what it runs needs nothing of the gate. */
let admin: Session;

beforeAll(async () => {
  admin = await sandbox.login();
});

const holds = async (): Promise<number> => (await status(admin)).health.holds;

const startWaiting = (session: Session, words: string) =>
  startUntil(session, `${probe(sandbox)} wait --ms ${HOUR_MS} --then announce ${words}`, 'waiting');

test.each(['use-clock', 'use-clock-musl', 'use-clock-i386-static'])(
  '%s reads and waits while the daemon, the guard and the gate are stopped',
  async (program) => {
    const job = await (await sessionAt(sandbox, AHEAD)).start(program);
    expectClockUse(await job.nextLine(), AHEAD);
    const [before, pids] = [await holds(), await keepers(admin)];
    await stop(admin, ...pids);
    try {
      expectClockUse(await job.ask(), AHEAD);
    } finally {
      await admin.ok(`kill -CONT ${pids.toReversed().join(' ')}`);
    }
    expectClockUse(await job.ask(), AHEAD);
    expect(await holds()).toBe(before);
    await job.stop();
  },
);

test("a user's backlog of signals is kept, and is no work for the gate", async () => {
  const session = await sessionAt(sandbox, BEHIND, 'tester');
  const job = await startUntil(session, 'signal-backlog 2000', 'ready');
  const before = await holds();
  await job.send();
  const output = await finished(session, job);
  expectClockUse(output, BEHIND);
  expect(output).toMatch(/^2000$/m);
  expect(await holds()).toBe(before);
});

test('120 threads in a PI timedlock cost the gate no thread or descriptor more than one does', async () => {
  const session = await sessionAt(sandbox, AHEAD, 'tester');
  const { gate } = await helpers(admin);
  const count = async (folder: string) =>
    Number(await admin.ok(`ls /proc/${gate}/${folder} | wc -l`));

  const single = await startWaiting(session, 'pthread_mutex_timedlock_pi');
  const [threads, descriptors] = [await count('task'), await count('fd')];
  await single.stop();
  const crowd = await startWaiting(session, '--waiters 120 pthread_mutex_timedlock_pi');
  await eventually(async () => {
    expect(await count('task')).toBeLessThanOrEqual(threads);
    expect(await count('fd')).toBeLessThanOrEqual(descriptors);
  }, 5000);

  await session.ok('hourglass setdate delta 2 hours');
  const results = reports<Wait>(await finished(session, crowd)).map(({ result }) => result);
  expect(results).toEqual(Array(120).fill('timeout'));
});

requires(hasFutexWait(), 'futex_wait needs Linux 6.7')(
  'an idle futex_wait leaves the gate idle, and ends by the clock',
  async () => {
    const session = await sessionAt(sandbox, BEHIND);
    const { gate } = await helpers(admin);
    const ticks = async () =>
      Number(await admin.ok(`awk '{ print $14 + $15 }' /proc/${gate}/stat`));
    const job = await startWaiting(session, 'futex_wait');
    const before = await ticks();
    await sleep(500);
    // A gate that spun would use 50.
    expect((await ticks()) - before).toBeLessThan(10);

    expect(job.output()).toBe('waiting\n');
    await session.ok('hourglass setdate delta 2 hours');
    expect(reports<Wait>(await finished(session, job))).toMatchObject([{ result: 'timeout' }]);
  },
);
