import { release } from 'node:os';
import { useSandbox } from '../harness';
import { SPARE_BYTES } from '../runtime/go-stack';
import { limited } from '../runtime/support';
import { AHEAD, BEHIND, CLOCKS } from '../waits/support';
import { expectRingTimeouts } from './support';
import { faultOf, withRings } from './sandbox-support';

const sandbox = useSandbox();
const EVERY_CLOCK = [...CLOCKS, { name: 'fast', words: `@${AHEAD} speed 3` }];

describe.each(['ring-timeouts', 'ring-timeouts-static'])('%s', (program) => {
  withRings.each(EVERY_CLOCK)('follows a clock that is $name, with no fault', async ({ words }) => {
    const session = await sandbox.login();
    await session.ok(`hourglass setdate ${words}`);
    const job = await session.start(program);
    expectRingTimeouts(await job.nextLine(), release());
    expect(await faultOf(session, job)).toBeNull();
    await job.stop();
  });
});

withRings('an update, which names no clock, is translated on a clock before 2001', async () => {
  const output = await sandbox.ok(limited('hourglass run @946684000 -- ring-timeouts </dev/null'));
  expectRingTimeouts(output, release());
});

withRings.each([AHEAD, BEHIND])('odd requests get the usual answers at @%d', async (start) => {
  const command = 'ring-oddities </dev/null';
  const native = await sandbox.ok(limited(command));
  expect(native).toContain('a backtrace is whole: 1');
  expect(await sandbox.ok(limited(`hourglass run @${start} -- ${command}`))).toBe(native);
});

withRings.each([1, 2])(
  'at speed %d no hook takes more than a goroutine can spare',
  async (speed) => {
    const command = `hourglass run @${AHEAD} speed ${speed} -- ring-stack-use-static`;
    const uses = Object.entries<number>(JSON.parse(await sandbox.ok(limited(command))));
    expect(uses.length).toBeGreaterThan(0);
    // A call that touched nothing has not been through the runtime.
    expect(uses.filter(([, bytes]) => bytes === 0 || bytes > SPARE_BYTES)).toEqual([]);
  },
);
