import { useSandbox } from '../harness';
import { expectSince } from '../session/support';
import { AHEAD } from '../waits/support';
import { GO_LIMIT_BYTES, SPARE_BYTES } from './go-stack';
import { limited } from './support';

/** The Go fixture measures from a variable, which lies above the arguments of its call. */
const ARGUMENT_BYTES = 64;

const sandbox = useSandbox();

describe.each(['speed 1', 'speed 2'])('at %s', (speed) => {
  async function report(program: string) {
    const output = await sandbox.ok(limited(`hourglass run @${AHEAD} ${speed} -- ${program}`));
    const { seconds, ...rest } = JSON.parse(output);
    for (const reading of seconds) expectSince(reading, AHEAD);
    return rest;
  }

  test(`no hook takes more than the ${SPARE_BYTES} bytes that a goroutine can spare`, async () => {
    const uses = Object.entries<number>((await report('stack-use-static')).bytes);
    // A call that touched nothing has not been through the runtime.
    expect(uses.filter(([, bytes]) => bytes === 0 || bytes > SPARE_BYTES)).toEqual([]);
  });

  test('calls at the very end of a goroutine stack spoil nothing', async () => {
    const { leastRoom, spoilt } = await report('stack-edge-go');
    expect(leastRoom).toBeLessThanOrEqual(GO_LIMIT_BYTES + ARGUMENT_BYTES);
    expect(spoilt).toEqual({});
  });
});
