import { setTimeout as sleep } from 'node:timers/promises';
import { requireProgram, useSandbox, type Background, type Session } from '../harness';
import { finished, HOUR_MS, startUntil } from '../runtime/support';
import { expectChecks } from './checks';

const sandbox = useSandbox();

const BUILDS = ['', '-static', '-musl', '-musl-dynamic', '-i386', '-i386-static', '-i386-time64'];
const MAIN_BUILDS = ['', '-musl', '-i386'];
const WEEKS_MS = 500 * HOUR_MS;

const warped = (rate: number, command: string): string =>
  `timeout --signal KILL 30 hourglass run 2035-01-01 warp ${rate} -- ${command}`;

async function expectEnd(session: Session, job: Background): Promise<void> {
  expectChecks((await finished(session, job)).trim());
}

async function progress(job: Background): Promise<{ ended: number; elapsedMs: number }> {
  const [ended, elapsedMs] = (await job.ask()).split(' ').map(Number);
  return { ended: ended!, elapsedMs: elapsedMs! };
}

let clocksMade = 0;

async function makeClock(session: Session, words: string): Promise<string> {
  const name = `clock${++clocksMade}`;
  await session.ok(`hourglass clocks create ${name} ${words}`);
  return name;
}

/** Pauses the clock, and skips to just short of an hour into the waits, and then to just past it. */
async function expectEndAfterHour(session: Session, job: Background, clock: string): Promise<void> {
  await session.ok(`hourglass clocks pause ${clock}`);
  const left = Math.ceil((HOUR_MS - (await progress(job)).elapsedMs + 50) / 1000);
  await session.ok(`hourglass clocks skip ${clock} ${left - 30} seconds`);
  expect((await progress(job)).ended).toBe(0);
  await session.ok(`hourglass clocks skip ${clock} 30 seconds`);
  await expectEnd(session, job);
}

describe.each(BUILDS)('every-wait%s', (build) => {
  test('times out, is interrupted, is cancelled and fails as it would without warp', async () => {
    const session = await sandbox.login();
    const modes = [
      `expire ${HOUR_MS}`,
      `signal ${WEEKS_MS}`,
      `cancel ${WEEKS_MS}`,
      `odd ${WEEKS_MS}`,
    ];
    const script = modes.map((mode) => `every-wait${build} ${mode} | tail -1`).join('; ');
    const lines = (await session.ok(warped(10_000, `bash -c '${script}'`))).split('\n');
    expect(lines).toHaveLength(modes.length);
    lines.forEach(expectChecks);
  });
});

test.each(MAIN_BUILDS)('the waits of every-wait%s last longer on a slow clock', async (build) => {
  const session = await sandbox.login();
  expectChecks(await session.ok(warped(0.05, `every-wait${build} expire 10`)));
});

test.each(MAIN_BUILDS)('the waits of every-wait%s follow each change of pace', async (build) => {
  const session = await sandbox.login();
  const clock = await makeClock(session, '2035-01-01 warp 0.001');
  const job = await session.start(
    `hourglass run @${clock} -- every-wait${build} expire ${HOUR_MS}`,
  );
  expect(await job.nextLine()).toBe('ready');
  await session.ok(`hourglass clocks set ${clock} warp 20`);
  await expectEndAfterHour(session, job, clock);
});

test('no wait ends while its clock is paused', async () => {
  const session = await sandbox.login();
  const clock = await makeClock(session, '2035-01-01 warp 1');
  await session.ok(`hourglass clocks pause ${clock}`);
  const job = await session.start(`hourglass run @${clock} -- every-wait expire 10`);
  expect(await job.nextLine()).toBe('ready');
  await sleep(200);
  expect(await progress(job)).toEqual({ ended: 0, elapsedMs: 0 });
  await session.ok(`hourglass clocks resume ${clock}`);
  await expectEnd(session, job);
});

describe('a first track takes waits over with the time that they have left', () => {
  /** Begun afresh, they would outlast the last skip. */
  const HEAD_START_MS = 1200;

  async function startAll(session: Session): Promise<Background[]> {
    const jobs: Background[] = [];
    for (const build of BUILDS)
      jobs.push(await startUntil(session, `every-wait${build} attached ${HOUR_MS}`, 'ready'));
    await sleep(HEAD_START_MS);
    return jobs;
  }

  /** The last to start is the first to be asked, and the skips are by that one. */
  async function expectAllEnd(session: Session, jobs: Background[], clock: string): Promise<void> {
    await expectEndAfterHour(session, jobs.at(-1)!, clock);
    for (const job of jobs.slice(0, -1)) await expectEnd(session, job);
  }

  test('in processes that had no runtime', async () => {
    const session = await sandbox.login();
    const jobs = await startAll(session);
    const clock = await makeClock(session, '2035-01-01 warp 1');
    await session.ok(`hourglass attach @${clock} --pid $$ --tree`);
    await expectAllEnd(session, jobs, clock);
  });

  test('in processes that had a plain clock', async () => {
    const session = await sandbox.login();
    const clock = await makeClock(session, '2035-01-01');
    await session.ok(`hourglass attach @${clock} --pid $$`);
    const jobs = await startAll(session);
    const other = await sandbox.login();
    await other.ok(`hourglass clocks set ${clock} warp 2`);
    await expectAllEnd(session, jobs, clock);
  });
});

test.each(MAIN_BUILDS)(
  'a wait of every-wait%s that is taken over can be interrupted and cancelled',
  async (build) => {
    const session = await sandbox.login();
    const jobs = [
      await startUntil(session, `every-wait${build} signal ${WEEKS_MS}`, 'ready'),
      await startUntil(session, `every-wait${build} cancel ${WEEKS_MS}`, 'ready'),
    ];
    await session.ok('hourglass attach warp 100 --pid $$ --tree');
    for (const job of jobs) await job.send();
    for (const job of jobs) await expectEnd(session, job);
  },
);

test.each(['sleep 3600', 'perl -MIO::Poll -e "IO::Poll->new->poll(3600)"'])(
  '%s is taken over after the kernel has restarted it',
  async (command) => {
    const session = await sandbox.login();
    const job = await session.start(command);
    await sleep(200);
    await session.ok(`kill -STOP ${job.pid}; sleep 0.05; kill -CONT ${job.pid}`);
    await session.ok(`hourglass attach warp 10000 --pid ${job.pid}`);
    expect(await finished(session, job)).toBe('');
  },
);

test('under a filter, no wait makes a call that the program does not', async () => {
  const session = await sandbox.login();
  expectChecks(await session.ok(warped(100_000, `every-wait filtered ${HOUR_MS}`)));
});

describe('under a tracer', () => {
  const it = requireProgram('strace');
  const TRACED = 'strace -f -o /dev/null every-wait';

  it('a select that has slept in slices still watches its descriptors', async () => {
    const session = await sandbox.login();
    const job = await session.start(warped(2, `${TRACED} wake ${HOUR_MS}`));
    expect(await job.nextLine()).toBe('ready');
    await sleep(600);
    await job.send();
    await expectEnd(session, job);
  });

  it('such a select writes nothing beyond its set', async () => {
    const session = await sandbox.login();
    expectChecks(await session.ok(warped(1, 'strace -f -e none -o /dev/null wide-select')));
  });

  it('waits follow a skip', async () => {
    const session = await sandbox.login();
    const clock = await makeClock(session, '2035-01-01 warp 1');
    const job = await session.start(`hourglass run @${clock} -- ${TRACED} expire ${HOUR_MS}`);
    expect(await job.nextLine()).toBe('ready');
    await expectEndAfterHour(session, job, clock);
  });

  it('a wait that cannot be taken over is a fault', async () => {
    const session = await sandbox.login();
    await session.ok('hourglass setdate 2035-01-01');
    const job = await session.start(
      `strace -o /dev/null perl -e '$| = 1; print "$$\\n"; sleep 3600'`,
    );
    const pid = await job.nextLine();
    await sleep(100);
    await session.run(`hourglass attach warp 100 --pid ${pid}`);
    expect(await session.ok(`hourglass explain ${pid}`)).toContain('(traced)');
    await session.ok(`kill ${pid}`);
  });
});

requireProgram('valgrind')('under valgrind, waits keep the pace that they began at', async () => {
  const session = await sandbox.login();
  const script = `select(undef, undef, undef, 3600); sleep 3600; print time - $^T`;
  const command = `valgrind --quiet --vgdb=no --tool=none perl -e '${script}'`;
  expect(Number(await session.ok(warped(10_000, command)))).toBeGreaterThanOrEqual(7200);
});

test('after disable, waits that were paused last as long as they had left', async () => {
  const session = await sandbox.login();
  const clock = await makeClock(session, '2035-01-01 warp 1');
  await session.ok(`hourglass clocks pause ${clock}`);
  const job = await session.start(`hourglass run @${clock} -- every-wait expire 200`);
  expect(await job.nextLine()).toBe('ready');
  try {
    await session.ok('hourglass disable');
    const { failed } = JSON.parse((await finished(session, job)).split('\n')[1]!);
    // The wall clock has gone back to the real date, and the wait keeps its end.
    expect(failed).toEqual(['a condition on clock 0 has timed out early']);
  } finally {
    await session.ok('hourglass enable');
  }
});
