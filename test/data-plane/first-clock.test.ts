import { useSandbox } from '../harness';
import { FUTURE, realNow } from '../session/support';

const sandbox = useSandbox();

test('threads that are inside the vDSO survive their first clock', async () => {
  const session = await sandbox.login();
  const windows = `${FUTURE} ${FUTURE} ${realNow() - 1} ${realNow() + 600}`;
  for (let round = 0; round < 4; round++) {
    const start = () => session.start(`nice -n 19 read-flat-out ${windows}`);
    const readers = [await start(), await start(), await start()];
    for (const reader of readers) expect(await reader.nextLine()).toBe('reading');
    await session.ok(`hourglass setdate absolute @${FUTURE}`);
    for (const reader of readers) {
      expect(JSON.parse(await reader.ask()).torn).toBe(0);
      expect(await reader.wait()).toBe(0);
    }
    await session.ok('hourglass setdate original');
  }
}, 120_000);
