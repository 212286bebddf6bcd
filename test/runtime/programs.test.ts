import { useSandbox } from '../harness';
import { BEHIND } from '../waits/support';
import {
  attach,
  expectClockUse,
  expectFollows,
  finished,
  fixture,
  limited,
  startUntil,
  useClocks,
} from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

const KINDS = ['', '-static', '-musl', '-musl-dynamic', '-i386', '-i386-static', '-go'];

test.each(KINDS)('the raw reads and the waits of use-clock%s follow the clock', async (kind) => {
  await expectFollows(clocks, `use-clock${kind}`);
});

test.each([
  ['load-library', 'libuse-clock.so'],
  ['load-library-musl-dynamic', 'libuse-clock-musl.so'],
])('so do those of a library that %s opens', async (program, library) => {
  await expectFollows(clocks, `${program} ${fixture(sandbox, library)}`);
});

test('so do those of a library that is opened after an attach', async () => {
  const session = await sandbox.login();
  const command = `load-library ${fixture(sandbox, 'libuse-clock.so')}`;
  const job = await startUntil(session, command, 'ready');
  await attach(session, job, BEHIND);
  await job.send();
  expectClockUse(await finished(session, job), BEHIND);
});

test('many threads wait over and over', async () => {
  for (const { session } of Object.values(clocks)) {
    expect(await session.ok(limited('ticking 8 20 20'))).toContain('{"right":160,"wrong":0}');
  }
});

test('a timer is armed from a page that the program has not touched', async () => {
  for (const { session } of Object.values(clocks)) {
    expect(Number(await session.ok(limited('cold-timer')))).toBeGreaterThanOrEqual(100);
  }
});
