import { requireProgram, useSandbox } from '../harness';
import { SPARE_BYTES } from '../runtime/go-stack';
import { limited, useClocks } from '../runtime/support';
import { realNow } from '../session/support';
import { AHEAD, BEHIND, FROZEN } from '../waits/support';
import { BUILDS, expectAbout, expectAgreement, realBootTime } from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

describe.each(['packet-times', 'ipc-times', 'boot-time'])('%s', (program) => {
  const command = (build = ''): string =>
    limited(`${program}${build} ${program === 'boot-time' ? realBootTime() : ''}`);

  test('agrees with the real clock, which proves the checks', async () => {
    const start = realNow();
    expectAgreement(await sandbox.ok(command()), start);
  });

  test.each(BUILDS)(`${program}%s agrees with a clock that is ahead`, async (build) => {
    expectAgreement(await clocks.ahead.session.ok(command(build)), AHEAD);
  });

  test('agrees with a frozen clock', async () => {
    expectAgreement(await sandbox.ok(`hourglass run absolute @${FROZEN} -- ${command()}`), FROZEN);
  });

  test('agrees with a date of nine digits', async () => {
    const start = Date.UTC(1999, 11, 31) / 1000;
    expectAgreement(await sandbox.ok(`hourglass run @${start} -- ${command()}`), start);
  });

  test('agrees under a filter that allows only its own calls', async () => {
    expectAgreement(await clocks.behind.session.ok(`FILTERED=1 ${command()}`), BEHIND);
  });
});

test('the stamps of packets agree with a fast clock', async () => {
  const output = await sandbox.ok(limited(`hourglass run @${AHEAD} speed 2 -- packet-times`));
  expectAgreement(output, AHEAD);
});

test.each(BUILDS)('blocked-calls%s is interrupted, restarted and cancelled', async (build) => {
  expectAgreement(await clocks.behind.session.ok(limited(`blocked-calls${build}`)), BEHIND);
});

requireProgram('valgrind')('so it is under valgrind', async () => {
  const command = 'timeout --signal KILL 45 valgrind -q --tool=none blocked-calls';
  expectAgreement(await clocks.behind.session.ok(command), BEHIND);
});

test.each(['', '-static'])('unwind-blocked-calls%s runs its destructors', async (build) => {
  expect(
    (await clocks.behind.session.ok(limited(`unwind-blocked-calls${build}`))).split('\n'),
  ).toEqual(['recvmsg', 'recvmmsg', 'open'].map((call) => `${call}: cancelled, cleaned up`));
});

test('a Go program has all three', async () => {
  const { packet, ipc, boot } = await clocks.behind.session.json(limited('dates-go'));
  for (const seconds of [packet, ipc, boot]) expectAbout(seconds, BEHIND);
});

test.each(['speed 1', 'speed 2'])('at %s, no hook outgrows the stack of Go', async (speed) => {
  const uses: Record<string, number> = JSON.parse(
    await sandbox.ok(limited(`hourglass run @${AHEAD} ${speed} -- dates-stack-use-static`)),
  );
  expect(Object.keys(uses)).toEqual(expect.arrayContaining(['recvmsg', 'shmctl', 'read']));
  // A call that touched nothing has not been through the runtime.
  expect(Object.entries(uses).filter(([, bytes]) => !bytes || bytes > SPARE_BYTES)).toEqual([]);
});
