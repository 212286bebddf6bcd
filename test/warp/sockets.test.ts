import { useSandbox, type Session } from '../harness';
import { HOUR_MS, limited } from '../runtime/support';
import { expectChecks, makeClock, startCases } from './checks';

const sandbox = useSandbox();
const BUILDS = ['', '-static', '-musl', '-i386', '-i386-time64-static'];
let root: Session;

beforeAll(async () => {
  root = await sandbox.login();
});

const warped = (rate: number | string, command: string): string =>
  limited(`hourglass run 2002-01-01 warp ${rate} -- ${command}`);

test('the checks hold for the kernel alone', async () => {
  expectChecks(await root.ok(limited('socket-timeouts 40')));
  expectChecks(await root.ok(limited('timed-sockets')));
});

describe.each(BUILDS)('build "%s"', (build) => {
  test('timeouts of an hour are warped', async () => {
    expectChecks(await root.ok(warped(20000, `socket-timeouts${build} ${HOUR_MS}`)));
  });

  test('all else is as without a warp', async () => {
    expectChecks(await root.ok(warped(2, `timed-sockets${build}`)));
  });

  test('timeouts in progress follow a change of pace', async () => {
    const clock = await makeClock(root);
    const job = await startCases(
      root,
      `hourglass run @${clock} -- socket-timeouts${build} ${HOUR_MS}`,
    );
    await root.ok(`hourglass clocks set ${clock} warp 2; hourglass clocks set ${clock} warp 20000`);
    expectChecks(await job.nextLine());
  });
});

test('an idle clock leaps to them', async () => {
  const cases =
    'by_read by_recvmsg by_write by_accept4 by_unix_connect part_received batch_timeout';
  expectChecks(await root.ok(warped('idle', `socket-timeouts ${HOUR_MS} ${cases}`)));
});

test('none is early on a slow clock', async () => {
  expectChecks(await root.ok(warped(0.1, 'socket-timeouts 20')));
});

async function expectToAwaitSkip(prefix: string, cases = ''): Promise<void> {
  const clock = await makeClock(root, true);
  const job = await startCases(
    root,
    `${prefix} hourglass run @${clock} -- socket-timeouts 20 ${cases}`,
  );
  await root.ok('sleep 0.2');
  expect(job.output()).toBe('waiting\n');
  await root.ok(`hourglass clocks skip ${clock} 1 second; hourglass clocks resume ${clock}`);
  expectChecks(await job.nextLine());
}

test('a pause holds them, until a skip', () => expectToAwaitSkip(''));

test('so it does under a filter', () =>
  expectToAwaitSkip(
    'env FILTERED=1',
    'by_read by_readv by_recvmmsg by_write by_sendmsg by_accept by_tcp_connect after_accept after_dup2',
  ));

test('a filter that comes in mid-wait meets only the calls of the program', async () => {
  const clock = await makeClock(root, true);
  const job = await startCases(root, `hourglass run @${clock} -- late-filter`);
  await root.ok(`hourglass clocks skip ${clock} 1 hour`);
  expectChecks(await job.nextLine());
});

test.each(['', 'env FILTERED=1'])('a skip ends them: %s', async (prefix) => {
  const clock = await makeClock(root, true);
  const cases = 'by_read by_send by_accept by_unix_connect';
  const job = await startCases(
    root,
    `${prefix} hourglass run @${clock} -- socket-timeouts ${HOUR_MS} ${cases}`,
  );
  await root.ok(`hourglass clocks skip ${clock} 1 hour`);
  expectChecks(await job.nextLine());
});

test.each(['', '-i386'])('socket-timeouts%s can be attached in mid-call', async (build) => {
  const cases = 'by_read by_recv by_recvmsg by_write by_send by_accept by_tcp_connect after_exec';
  const job = await startCases(root, `socket-timeouts${build} ${HOUR_MS} ${cases}`);
  await root.ok(`hourglass attach 2002-01-01 warp 20000 --pid ${job.pid}`);
  expectChecks(await job.nextLine());
});
