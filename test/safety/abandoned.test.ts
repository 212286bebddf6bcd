/** What the next start does for processes that were held when daemon, gate and guard all died. */

import { eventually, useSandbox, type Session } from '../harness';
import { follower, frozen, marksIn } from '../precedence/support';
import { expectNothingStopped, guardOf, helpers, kill } from './support';

const [CLONE, EXECVE] = ['56', '59'];

const sandbox = useSandbox({}, 'each');
let admin: Session;
let session: Session;
let victims: number[];

beforeEach(async () => {
  admin = await sandbox.login();
  session = await sandbox.login({ user: 'tester' });
  await session.ok(`hourglass setdate ${frozen(1)}`);
  const { daemon, gate } = await helpers(admin);
  victims = [daemon, await guardOf(admin, gate), gate];
});

const stateOf = (pid: number) => admin.ok(`ps -o state= ${pid}`);

async function callStoppedIn(pid: number): Promise<string> {
  await eventually(async () => expect(await stateOf(pid)).toBe('T'));
  return admin.ok(`cut -d' ' -f1 /proc/${pid}/syscall`);
}

async function killAllAndStart(): Promise<void> {
  await kill(admin, ...victims);
  await admin.ok('hourglass startup');
}

test('those whose requests the gate never read go on, with their clocks', async () => {
  for (const pid of victims) {
    await admin.ok(`kill -STOP ${pid}`);
    await eventually(async () => expect(await stateOf(pid)).toBe('T'));
  }
  // A shell's first child after a change of clock is held at its fork, and later ones at exec.
  const jobs = [await session.start('date +%s'), await session.start('date +%s')];
  const calls = [await callStoppedIn(jobs[0].pid), await callStoppedIn(jobs[1].pid)];
  expect(calls).toEqual([CLONE, EXECVE]);

  await killAllAndStart();
  await expectNothingStopped(admin);
  for (const job of jobs) expect(marksIn(await job.nextLine())).toEqual([1]);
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
