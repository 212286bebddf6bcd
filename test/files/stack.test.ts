import { useSandbox } from '../harness';
import { give } from '../logs/support';
import { SPARE_BYTES } from '../runtime/go-stack';
import { FILE_CLOCKS, expectOnClock, sessionOn } from './support';

const sandbox = useSandbox();

describe(`no hook on file times takes more than a goroutine's spare ${SPARE_BYTES} bytes`, () => {
  function expectSpared(output: string, clock: { start: number; speed: number }): void {
    const { seconds, bytes } = JSON.parse(output);
    for (const reading of seconds) expectOnClock(reading, clock);
    // A call that touched nothing has not been through the runtime.
    const uses = Object.entries<number>(bytes);
    expect(uses.filter(([, used]) => used === 0 || used > SPARE_BYTES)).toEqual([]);
  }

  test.each(FILE_CLOCKS)('on a clock that is $name', async (clock) => {
    const session = await sessionOn(sandbox, clock.words);
    expectSpared(await session.ok('file-stack-use-static'), clock);
  });

  test('on a clock that has been moved both ways, stopped and sped up', async () => {
    const [ahead] = FILE_CLOCKS;
    const session = await sessionOn(sandbox, ahead.words);
    const changes = ['delta 2 days', 'pause', 'resume', `${ahead.words} speed 60`];
    await give(session, ...changes.map((words) => `setdate ${words}`));
    expectSpared(await session.ok('file-stack-use-static'), { ...ahead, speed: 60 });
  });
});
