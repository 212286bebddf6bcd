import { useSandbox, type Session } from '../harness';
import { attach, sessionAt } from '../runtime/support';
import { expectReal } from '../session/support';
import { AHEAD } from '../waits/support';
import { faultOf, withRings } from './sandbox-support';
import { RING_FAULT } from './support';

const sandbox = useSandbox();
let session: Session;

beforeAll(async () => {
  session = await sessionAt(sandbox, AHEAD);
});

withRings.each([
  'timeout polled',
  'update polled',
  'statx polled',
  'timeout duplicate',
  'timeout crowded',
  'statx linked',
  'statx drained',
  'statx filtered',
])('%s still works, and shows as a fault', async (words) => {
  const job = await session.start(`ring-request ${words}`);
  expect(await job.nextLine()).toMatch(/^(ETIME|ENOENT|\d+)$/);
  expect(await faultOf(session, job)).toMatch(RING_FAULT);
  await job.stop();
});

withRings('a ring from before the clock is a fault, once it is given a date', async () => {
  const plain = await sandbox.login();
  const job = await plain.start('ring-request statx early');
  expect(await job.nextLine()).toBe('ready');
  await attach(plain, job, AHEAD);
  expect(await faultOf(plain, job)).toBeNull();
  expectReal(await job.ask());
  expect(await faultOf(plain, job)).toMatch(RING_FAULT);
  await plain.ok(`hourglass detach --pid ${job.pid}`);
  expect(await faultOf(plain, job)).toBeNull();
});

withRings('a process without a clock has no fault', async () => {
  const plain = await sandbox.login();
  const job = await plain.start('ring-request timeout polled');
  expect(await job.nextLine()).toBe('ETIME');
  expect(await faultOf(plain, job)).toBeNull();
});
