import { useSandbox } from '../harness';
import { CLOCKS, FROZEN, expectReadings, probe, Reading, reports } from './support';

const sandbox = useSandbox();
const uptimeSeconds = () => Number(process.hrtime.bigint()) / 1e9;

test.each(CLOCKS)('system calls and the vDSO both read a clock that is $name', async (clock) => {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate ${clock.words}`);
  for (const build of ['dynamic', 'static']) {
    expectReadings(await session.ok(`${probe(sandbox, build)} read`), clock.start, uptimeSeconds());
  }
});

test('a system call reads a frozen clock to the nanosecond', async () => {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate absolute @${FROZEN}.25`);
  const calls = 'raw_clock_gettime raw_gettimeofday raw_time raw_time_pointer';
  const readings = reports<Reading>(await session.ok(`${probe(sandbox)} read ${calls}`));
  expect(readings.map(({ seconds, nanoseconds }) => [seconds, nanoseconds])).toEqual([
    [FROZEN, 250_000_000],
    [FROZEN, 250_000_000],
    [FROZEN, 0],
    [FROZEN, 0],
  ]);
});

test("threads that read into one variable do not shift each other's readings again", async () => {
  const session = await sandbox.login();
  await session.ok('hourglass setdate 2090-06-01');
  const seconds = await session.json<number[]>('shared-reading');
  expect(seconds.map((second) => new Date(second * 1000).getUTCFullYear())).toEqual([2090, 2090]);
});

test('a session without a clock reads the real time meanwhile', async () => {
  expectReadings(await sandbox.ok(`${probe(sandbox)} read`), Date.now() / 1000, uptimeSeconds());
});
