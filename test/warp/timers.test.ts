/** paced-timers checks each timer against its own clocks, and answers with a count of expiries. */

import { useSandbox, type Background, type Session } from '../harness';
import { finished, limited, startUntil } from '../runtime/support';

const sandbox = useSandbox();
const VARIANTS = ['', '-static', '-musl', '-i386', '-i386-time64'];

let root: Session;
let clocks = 0;
beforeAll(async () => {
  root = await sandbox.login();
});

async function pausedClock(warp: number): Promise<string> {
  const name = `c${++clocks}`;
  await root.ok(`hourglass clocks create ${name} 2035-01-01 warp ${warp}`);
  await root.ok(`hourglass clocks pause ${name}`);
  return name;
}

/** `%` stands for the clock. */
const change = (clock: string, words: string): Promise<string> =>
  root.ok(`hourglass clocks ${words.replace('%', clock)}`);

async function hold(command: string): Promise<Background> {
  const job = await root.start(command);
  expect(await job.nextLine()).toBe('0');
  return job;
}

const count = async (job: Background, line: string): Promise<number> => {
  const answer = await job.ask(line);
  expect(answer).toMatch(/^\d+$/);
  return Number(answer);
};

test.each(VARIANTS)(
  'each timer of paced-timers%s fires at warp, and not early',
  async (variant) => {
    const run = `hourglass run 2035-01-01 warp 20000 -- paced-timers${variant} fire 100`;
    expect(await root.ok(limited(run))).toBe('ok');
  },
);

test('none fires early on a slow clock', async () => {
  const run = 'hourglass run 2035-01-01 warp 0.1 -- paced-timers fire 0.001';
  expect(await root.ok(limited(run))).toBe('ok');
});

test.each([
  { command: 'timeout 3600 sleep infinity', status: 124 },
  { command: `perl -e 'alarm 3600; sleep'`, status: 142 },
  { command: `perl -e 'alarm 3600; exec "sleep", "infinity"'`, status: 142 },
])('$command ends', async ({ command, status }) => {
  const run = limited(`hourglass run 2035-01-01 warp 36000 -- ${command}`);
  expect((await root.run(run)).status).toBe(status);
});

test.each(VARIANTS)(
  'a skip ends and counts the timers of paced-timers%s exactly',
  async (variant) => {
    const clock = await pausedClock(600);
    const job = await hold(`hourglass run @${clock} -- paced-timers${variant} hold itimer`);
    const counts = [await count(job, 'fork')];
    for (const offset of ['3599 seconds', '1 second', '30 days']) {
      await root.ok(`hourglass clocks skip ${clock} ${offset}`);
      counts.push(await count(job, 'exact'));
    }
    expect(counts).toEqual([0, 0, 1, 4320]);
    await job.stop();
  },
);

// The kernel counts overruns on a running clock, and the gate on a paused one.
test.each(['resume %', 'set % warp 1'])('unread expiries add up after `%s`', async (first) => {
  const clock = await pausedClock(1);
  const job = await hold(`hourglass run @${clock} -- paced-timers hold alarm`);
  const steps = [first, 'skip % 65 minutes', 'skip % 1 day', 'pause %', 'skip % 1 hour'];
  for (const step of [...steps, 'resume %', 'skip % 1 hour']) await change(clock, step);
  expect(await count(job, 'check')).toBe(157);
  await job.stop();
});

test.each([
  { variant: '', kind: 'itimer' },
  { variant: '-i386', kind: 'alarm' },
])('timers from before an attach follow each pace: $kind', async ({ variant, kind }) => {
  const job = await hold(`paced-timers${variant} hold ${kind}`);
  await count(job, 'fork');
  const attach = (words: string) => root.ok(`hourglass attach ${words} --pid ${job.pid} --tree`);
  for (const words of ['warp 10', 'warp 0.001', 'pause', 'resume']) {
    await attach(words);
    expect(await count(job, 'check')).toBe(0);
  }
  await attach('warp 5000');
  expect(await count(job, 'await')).toBeGreaterThan(0);
  await attach('warp 20000');
  await count(job, 'check');
  await job.stop();
});

test.each(['before', 'after'])('timers last through an exec %s a pause', async (when) => {
  const clock = await pausedClock(10);

  const job = await hold(`hourglass run @${clock} -- paced-timers hold alarm`);
  if (when === 'before') await change(clock, 'resume %');
  expect(await count(job, 'exec')).toBe(0);
  if (when === 'before') await change(clock, 'pause %');
  expect(await count(job, 'check')).toBe(0);
  await change(clock, 'skip % 75 minutes');
  expect(await count(job, 'check')).toBe(2);
  await change(clock, 'resume %');
  expect(await count(job, 'check')).toBe(2);
  await job.stop();
});

test('an alarm from before `run` keeps what it had left', async () => {
  const run = 'hourglass run 2035-01-01 warp 36000 -- sleep infinity';
  const { status } = await root.run(limited(`perl -e 'alarm 3600; exec @ARGV' ${run}`));
  expect(status).toBe(142);
});

describe.each(['', '-i386'])('timer-oddities%s', (variant) => {
  test.each([
    { mode: 'errors', warp: 10 },
    { mode: 'processor', warp: 1000 },
    { mode: 'flood', warp: 100000 },
    { mode: 'filtered', warp: 10000 },
  ])('$mode', async ({ mode, warp }) => {
    const run = `hourglass run 2035-01-01 warp ${warp} -- timer-oddities${variant} ${mode}`;
    expect(await root.ok(limited(run))).toBe('ok');
  });
});

test('300 leaps lose no expiry, and add no error', async () => {
  const run = 'hourglass run 2035-01-01 warp idle -- timer-oddities drift';
  expect(await root.ok(run)).toBe('ok');
});

test('setting timers again neither ends nor lengthens the wait of their thread', async () => {
  const clock = await pausedClock(1);
  const jobs: Background[] = [];
  for (const call of ['epoll', 'poll', 'select', 'sleep', 'sigtimedwait'])
    jobs.push(
      await startUntil(root, `hourglass run @${clock} -- timer-oddities ${call}`, 'waiting'),
    );
  for (const step of [
    'resume %',
    'skip % 30 minutes',
    'set % warp 2',
    'pause %',
    'skip % 30 minutes',
  ])
    await change(clock, step);
  for (const job of jobs) expect(await finished(root, job)).toBe('waiting\nok\n');
});

test('a skip does not cancel a timerfd, and a step does', async () => {
  const clock = await pausedClock(1);
  await root.ok(`hourglass clocks resume ${clock}`);
  const job = await root.start(`hourglass run @${clock} -- cancel-on-set`);
  await job.nextLine();
  await root.ok(`hourglass clocks skip ${clock} 1 minute`);
  await root.ok(`hourglass clocks set ${clock} warp 2`);
  await root.ok(`[[ $(</proc/${job.pid}/stat) == *') S '* ]]`);
  await root.ok(`hourglass clocks advance ${clock} 1 minute`);
  expect(await finished(root, job)).toContain('"blocked":"ECANCELED"');
});

// It comes last, as it ends the daemon's work.
test('timers go on after `disable`, and new ones are still translated', async () => {
  const clock = await pausedClock(1000);
  const job = await hold(`hourglass run @${clock} -- paced-timers hold itimer`);
  await root.ok(`hourglass clocks skip ${clock} 65 minutes`);
  expect(await count(job, 'exact')).toBe(1);
  await count(job, 'steady');
  await root.ok('hourglass disable');
  expect(await count(job, 'check')).toBe(1);
  await job.send('fire');
  expect(await finished(root, job)).toMatch(/ok\n$/);
});
