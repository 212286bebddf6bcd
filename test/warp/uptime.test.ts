import { realBootTime } from '../dates/support';
import { requireProgram, useSandbox, type Session } from '../harness';
import { expectChecks } from './checks';

const sandbox = useSandbox();
const SKIPPED_DAYS = 5000;
let root: Session;

beforeAll(async () => {
  root = await sandbox.login();
  // The uptime then has more digits than the kernel's.
  await root.ok(`hourglass clocks create fast 2002-01-01 warp 10000
    hourglass clocks skip fast ${SKIPPED_DAYS} days
    hourglass clocks create still 2035-01-01 warp 1
    hourglass clocks pause still`);
});

test.each(['', '-static', '-musl', '-i386', '-i386-time64-static'])(
  'warped-uptime%s agrees with its steady clocks',
  async (build) => expectChecks(await root.ok(`hourglass run @fast -- warped-uptime${build}`)),
);

test('so it does when slowed, and under a filter', async () => {
  expectChecks(await root.ok('hourglass run 2035-01-01 warp 0.01 -- warped-uptime'));
  expectChecks(await root.ok('FILTERED=1 hourglass run @fast -- warped-uptime'));
});

test('the boot time is the private time less the private uptime', async () => {
  const command = `hourglass run 2035-01-01 warp 1000 -- boot-time ${realBootTime()}`;
  expectChecks(await root.ok(command));
});

requireProgram('uptime')('a skip adds to the uptime, and leaves the boot time', async () => {
  const script = 'read up _ </proc/uptime; echo ${up%.*}; grep btime /proc/stat; uptime';
  const look = async (): Promise<string[]> =>
    (await root.ok(`hourglass run @still -- dash -c '${script}'`)).split('\n');
  const [up, boot] = await look();
  await root.ok(`hourglass clocks skip still ${SKIPPED_DAYS} days`);
  expect(await look()).toEqual([
    String(Number(up) + SKIPPED_DAYS * 86400),
    boot,
    expect.stringContaining(` ${SKIPPED_DAYS + Math.floor(Number(up) / 86400)} days`),
  ]);
});
