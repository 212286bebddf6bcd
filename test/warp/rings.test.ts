import { release } from 'node:os';
import { requires, useSandbox, type Background, type Session } from '../harness';
import { faultOf, withRings } from '../rings/sandbox-support';
import { RING_FAULT } from '../rings/support';
import { HOUR_MS } from '../runtime/support';
import { expectChecks, makeClock, startCases } from './checks';

const sandbox = useSandbox();
const BUILDS = ['', '-static', '-i386-static'];
const ENTERING = ['', '_for_more', '_polled', '_until', '_for_least', '_as_registered']
  .map((way) => `entering${way}`)
  .join(' ');
const PLAIN = 'relative deferred monotonic boot wall in_order updated';
const withCancelling =
  release().localeCompare('6.6', 'en', { numeric: true }) < 0
    ? requires(false, 'this kernel cannot cancel a request by its opcode')
    : withRings;
let root: Session;

beforeAll(async () => {
  root = await sandbox.login();
});

const startOn = (clock: string, words: string, build = ''): Promise<Background> =>
  startCases(root, `hourglass run ${clock} -- warped-rings${build} ${words}`);

async function expectSound(job: Background): Promise<void> {
  expectChecks(await job.nextLine());
  expect(await faultOf(root, job)).toBeNull();
  await job.stop();
}

withRings('the checks hold for the kernel alone', async () => {
  await expectSound(await startCases(root, 'warped-rings 40'));
});

withRings.each(BUILDS)('the timeouts of warped-rings%s are warped', async (build) => {
  await expectSound(await startOn('2002-01-01 warp 20000', `${HOUR_MS}`, build));
});

withRings('none is early on a slow clock', async () => {
  await expectSound(await startOn('2002-01-01 warp 0.1', '20'));
});

withCancelling.each(BUILDS)('those of warped-rings%s follow a change of pace', async (build) => {
  const clock = await makeClock(root);
  const job = await startOn(`@${clock}`, `${HOUR_MS} ${PLAIN} linked ${ENTERING}`, build);
  await root.ok(`hourglass clocks set ${clock} warp 2; hourglass clocks set ${clock} warp 20000`);
  await expectSound(job);
});

withCancelling('a pause holds those that begin in it, until a skip', async () => {
  const clock = await makeClock(root, true);
  const job = await startOn(`@${clock}`, `20 ${PLAIN} linked ${ENTERING}`);
  await root.ok('sleep 0.2');
  expect(job.output()).toBe('waiting\n');
  await root.ok(`hourglass clocks skip ${clock} 1 second`);
  await expectSound(job);
});

withRings('a pause holds those in progress, which the kernel ends meanwhile', async () => {
  const clock = await makeClock(root);
  const job = await startOn(`@${clock}`, `1000 ${PLAIN} ${ENTERING}`);
  await root.ok(
    `hourglass clocks pause ${clock}; sleep 1.6; hourglass clocks skip ${clock} 1 hour`,
  );
  expectChecks(await job.nextLine());
  await job.stop();
});

withCancelling('a date follows a step of a clock that is not warped', async () => {
  await root.ok('hourglass clocks create stepped 2002-01-01');
  const job = await startOn('@stepped', `${HOUR_MS} wall_alone`);
  await root.ok('hourglass clocks advance stepped 1 hour');
  await expectSound(job);
});

withRings.each([
  ['warp 1', 'repeated'],
  ['warp 1', 'polled_from_outside'],
  ['speed 1', 'relative'],
])('at %s, the timeout "%s" cannot follow a skip, and shows a fault', async (pace, way) => {
  await root.ok(`hourglass clocks create ${way} 2002-01-01 ${pace}`);
  const job = await startOn(`@${way}`, `${HOUR_MS} ${way}`);
  expect(await faultOf(root, job)).toBeNull();
  await root.ok(`hourglass clocks skip ${way} 1 minute`);
  expect(await faultOf(root, job)).toMatch(RING_FAULT);
  await job.stop();
});

withRings('a link timeout that the kernel ends during a pause shows a fault', async () => {
  const clock = await makeClock(root);
  const job = await startOn(`@${clock}`, '2000 linked');
  await root.ok(`hourglass clocks pause ${clock}`);
  const { failed } = JSON.parse(await job.nextLine());
  // On a loaded machine the pause may come too late to make it early.
  expect(await faultOf(root, job)).toEqual(
    failed.length ? expect.stringMatching(RING_FAULT) : null,
  );
  await job.stop();
});

withCancelling('an idle clock leaps to them', async () => {
  const cases = `${PLAIN} linked entering entering_for_more`;
  await expectSound(await startOn('2002-01-01 warp idle', `${HOUR_MS} ${cases}`));
});

withRings('a steady timeout on a polled ring shows a fault', async () => {
  const job = await root.start('hourglass run 2002-01-01 warp 10 -- ring-request monotonic polled');
  expect(await job.nextLine()).toBe('ETIME');
  expect(await faultOf(root, job)).toMatch(RING_FAULT);
  await job.stop();
});

test('Node shows no fault', async () => {
  const script = `const server = net.createServer((client) => client.end()).listen(0, "127.0.0.1", () =>
    net.connect(server.address().port, "127.0.0.1").on("close", () =>
      fs.stat("/", () => setTimeout(console.log, ${HOUR_MS}, "done"))))`;
  const clock = await makeClock(root);
  const job = await root.start(`hourglass run @${clock} -- node -e '${script}'`);
  await root.ok(`hourglass clocks set ${clock} warp 10000`);
  expect(await job.nextLine()).toBe('done');
  expect(await faultOf(root, job)).toBeNull();
  await job.stop();
});
