import { useSandbox, type Background, type Session } from '../harness';
import { expectReal } from '../session/support';
import { AHEAD, BEHIND } from '../waits/support';
import { attach, expectClockUse, fixture, sessionAt, startUntil } from './support';

const sandbox = useSandbox({}, 'each');

async function enableElsewhere(): Promise<Session> {
  const admin = await sandbox.login({ env: { HOURGLASS_HOME: `${sandbox.directory}/other` } });
  await admin.ok('mkdir $HOURGLASS_HOME && hourglass enable');
  return admin;
}

/** The last move is a write to the new daemon's board alone. */
async function expectFollowsNewClocks(admin: Session, job: Background): Promise<void> {
  await attach(admin, job, BEHIND);
  expectClockUse(await job.ask(), BEHIND);
  await admin.ok(`hourglass clocks create moved @${BEHIND}`);
  await admin.ok(`hourglass attach @moved --pid ${job.pid}`);
  await admin.ok(`hourglass clocks set moved @${AHEAD}`);
  expectClockUse(await job.ask(), AHEAD);
  const { processes } = await admin.json('hourglass who --json');
  expect(processes).toContainEqual(expect.objectContaining({ pid: job.pid, fault: null }));
}

function expectRealReads(line: string): void {
  const { library, byNumber, inline } = JSON.parse(line).reads;
  [library, byNumber, inline].forEach(expectReal);
}

test.each(['', '-static', '-i386'])(
  'use-clock%s outlives its daemon, and follows the clocks of one with another home',
  async (kind) => {
    const job = await (await sessionAt(sandbox, AHEAD)).start(`use-clock${kind}`);
    expectClockUse(await job.nextLine(), AHEAD);
    await sandbox.ok('hourglass shutdown');
    expectRealReads(await job.ask());
    const admin = await enableElsewhere();
    expectRealReads(await job.ask());
    await expectFollowsNewClocks(admin, job);
  },
);

test('so does a library that was opened while no daemon ran', async () => {
  const command = `load-library ${fixture(sandbox, 'libuse-clock.so')} follow`;
  const job = await startUntil(await sessionAt(sandbox, AHEAD), command, 'ready');
  await sandbox.ok('hourglass shutdown');
  expectRealReads(await job.ask());
  await expectFollowsNewClocks(await enableElsewhere(), job);
});
