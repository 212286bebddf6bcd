import { setTimeout as sleep } from 'node:timers/promises';
import { Background, eventually, useSandbox } from '../harness';
import { realNow } from '../session/support';
import { AHEAD, BEHIND, reports } from '../waits/support';
import {
  CANCELLED_ON_SET,
  HOUR_MS,
  attach,
  finished,
  limited,
  sessionAt,
  startUntil,
} from './support';

const sandbox = useSandbox();
const elapsedMs = (output: string) => Number(output.trim().split('\n').at(-1));

// musl turns a deadline into a length before it calls the kernel.
describe("musl's waits", () => {
  const WAITS = ['musl', 'musl-dynamic'].flatMap((build) =>
    ['semaphore', 'condition'].map((call) => `timed-wait-${build} ${call}`),
  );

  test('end when the clock moves past their deadline', async () => {
    const session = await sessionAt(sandbox, BEHIND);
    const jobs: Background[] = [];
    for (const wait of WAITS) jobs.push(await startUntil(session, `${wait} ${HOUR_MS}`, 'waiting'));
    await session.ok('hourglass setdate delta 2 hours');
    for (const job of jobs) expect(elapsedMs(await finished(session, job))).toBeGreaterThan(0);
  });

  test('are put off when it moves back', async () => {
    const session = await sessionAt(sandbox, AHEAD);
    // Already running, so that the move comes well within the wait.
    const prompt = await session.start('hourglass');
    await prompt.ask('status --json');
    const jobs: Background[] = [];
    for (const wait of WAITS) jobs.push(await startUntil(session, `${wait} 3000`, 'waiting'));
    await prompt.ask('setdate delta -1 hour --json');
    await sleep(3200);
    expect(jobs.map((job) => job.output())).toEqual(WAITS.map(() => 'waiting\n'));
    await prompt.ask('setdate delta 2 hours --json');
    for (const job of jobs) await finished(session, job);
  });

  test.each([
    { speed: 1000, privateMs: 200_000 },
    { speed: 0.1, privateMs: 20 },
  ])('follow speed $speed', async ({ speed, privateMs }) => {
    const session = await sandbox.login();
    await session.ok(`hourglass setdate @${BEHIND} speed ${speed}`);
    for (const wait of WAITS) {
      const output = await session.ok(limited(`${wait} ${privateMs}`));
      expect(elapsedMs(output)).toBeGreaterThanOrEqual(privateMs / speed);
    }
  });
});

test('of the POSIX timers armed before an attach, only one with a deadline is re-timed', async () => {
  const session = await sandbox.login();
  const job = await session.start('armed-timers');
  const minutesLeft = async () => JSON.parse(await job.ask());
  const about = (minutes: number) => expect.closeTo(minutes - 1, -1);
  await job.nextLine();

  await attach(session, job, realNow() + 1800);
  await eventually(async () =>
    expect(await minutesLeft()).toEqual({ absolute: about(30), relative: about(60) }),
  );
  await attach(session, job, realNow() + 7200);
  await eventually(async () =>
    expect(await minutesLeft()).toEqual({ absolute: 'fired', relative: about(60) }),
  );
});

describe('TFD_TIMER_CANCEL_ON_SET', () => {
  test.each([
    ['cancel-on-set', '1 hour'],
    ['cancel-on-set-static', '-1 hour'],
  ])(
    'fires in %s when its clock moves by %s, and not for another clock',
    async (program, delta) => {
      const session = await sessionAt(sandbox, BEHIND);
      const job = await startUntil(session, program, 'armed');
      await sessionAt(sandbox, AHEAD);
      expect(job.output()).toBe('armed\n');
      await session.ok(`hourglass setdate delta ${delta}`);
      expect(reports(await finished(session, job))).toEqual([CANCELLED_ON_SET]);
    },
  );
});
