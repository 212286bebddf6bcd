/** What becomes of held processes when daemon, guard and gate all freeze, or all die. */

import { setTimeout as sleep } from 'node:timers/promises';
import { isOlderThan } from '../../daemon/kernel/requirements';
import { eventually, useSandbox, type Session } from '../harness';
import { follower, frozen, load, marksIn, status } from '../precedence/support';
import { eventLog, expectNothingStopped, keepers, kill, stop } from './support';

const [NO_CALL, EXECVE] = ['-1', '59'];

const HOLD_LIMIT_MS = 5000;

const sandbox = useSandbox({}, 'each');
let admin: Session;
let session: Session;
let victims: number[];

beforeEach(async () => {
  admin = await sandbox.login();
  session = await sandbox.login({ user: 'tester' });
  await session.ok(`hourglass setdate ${frozen(1)}`);
  victims = await keepers(admin);
});

const stateOf = (pid: number) => admin.ok(`ps -o state= ${pid}`);

async function callStoppedIn(pid: number): Promise<string> {
  await eventually(async () => expect(await stateOf(pid)).toBe('T'));
  return admin.ok(`cut -d' ' -f1 /proc/${pid}/syscall`);
}

async function killAllAndStart(): Promise<void> {
  await stop(admin, ...victims);
  await kill(admin, ...victims);
  await admin.ok('hourglass startup');
}

async function holdTwoStarts() {
  // A child is held at its fork when a rule that is newer than its parent gives it a clock.
  const ruled = await sandbox.login({ user: 'other' });
  await load(admin, [`bash other * * * ${frozen(1)} INHERIT`]);
  await stop(admin, ...victims);
  const jobs = [await ruled.start('date +%s'), await session.start('date +%s')];
  const calls = [await callStoppedIn(jobs[0].pid), await callStoppedIn(jobs[1].pid)];
  expect(calls).toEqual([NO_CALL, EXECVE]);
  return jobs;
}

test('those whose requests a gate never read get their clocks from the next', async () => {
  const jobs = await holdTwoStarts();
  const [daemon, guard, gate] = victims;
  await admin.ok(`kill -KILL ${daemon} ${gate}; kill -CONT ${guard}`);
  for (const job of jobs) expect(marksIn(await job.nextLine())).toEqual([1]);
  await expectNothingStopped(admin);
});

test('they go on when no gate is left to come', async () => {
  const jobs = await holdTwoStarts();
  await kill(admin, ...victims);
  const needsStartup = isOlderThan('6.13');
  if (needsStartup) await admin.ok('hourglass startup');
  await expectNothingStopped(admin);
  for (const job of jobs)
    expect(marksIn(await job.nextLine())).toEqual([needsStartup ? 1 : 'real']);
});

test('past the limit a start is not held, is counted, and gets its clock afterwards', async () => {
  await holdTwoStarts();
  await sleep(HOLD_LIMIT_MS);
  const late = await follower(session);
  expect(await late.reads()).toBe('real');

  await admin.ok(`kill -CONT ${victims.toReversed().join(' ')}`);
  await eventually(async () => expect(await late.reads()).toBe(1));
  await expectNothingStopped(admin);
  expect((await status(admin)).health.lateStarts).toBeGreaterThan(0);
  const text = await admin.ok('hourglass status');
  expect(text).toMatch(/^Late starts: +[1-9]/m);
  expect(text).not.toMatch(/Health: +good/);
  expect(await eventLog(admin)).toContain(
    `PID ${late.pid} ("read-clocks") is not fully on its clock`,
  );
});

test('a new program that already has its clock goes on too', async () => {
  const job = await session.start('stop-at-start date +%s');
  const pid = Number(await job.nextLine());
  expect(await callStoppedIn(pid)).toBe(EXECVE);

  await killAllAndStart();
  await expectNothingStopped(admin);
  expect(marksIn(await job.nextLine())).toEqual([1]);
});

test('what a user has stopped stays stopped', async () => {
  const running = await follower(session);
  await session.ok(`kill -STOP ${running.pid}`);
  const unclocked = Number(await (await admin.start('stop-at-start nproc')).nextLine());
  const saved = () => sandbox.read('../home/state.db-wal');
  await eventually(() => expect(saved()).toContain('"program":"nproc"'));

  await killAllAndStart();
  expect([await stateOf(running.pid), await stateOf(unclocked)]).toEqual(['T', 'T']);
});
