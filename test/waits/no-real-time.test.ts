import { useSandbox } from '../harness';
import { BEHIND, FROZEN, expectReadings, expectLengths, probe } from './support';

const sandbox = useSandbox({ enabled: false });

beforeAll(() => sandbox.ok('prlimit --rtprio=0 setpriv --bounding-set -sys_nice hourglass enable'));

test('status says that the gate was refused real-time priority', async () => {
  const { gate } = JSON.parse(await sandbox.ok('hourglass status --json'));
  expect(gate.realTimePriority).toBe(false);
});

test('no process starts on the wrong clock', async () => {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate absolute @${FROZEN}`);
  const outcome = await session.json(`start-many-static exec 500 ${FROZEN} ${FROZEN}`);
  expect(outcome).toMatchObject({ right: 500, wrong: 0, failed: 0 });
});

test('system calls and waits follow the clock', async () => {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate @${BEHIND}`);
  const uptime = Number(process.hrtime.bigint()) / 1e9;
  expectReadings(await session.ok(`${probe(sandbox)} read`), BEHIND, uptime);
  const waits = await session.ok(`${probe(sandbox)} wait --ms 300`);
  expectLengths(waits, 300);
});
