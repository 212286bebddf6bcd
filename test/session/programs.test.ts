import { requireProgram, useSandbox, type Session } from '../harness';
import { FUTURE, PAST, expectSince, wallClocks } from './support';

const sandbox = useSandbox();
const it = requireProgram('python3', 'perl');
const cPrograms = ['read-clocks', 'read-clocks-static', 'read-clocks-musl'];
const otherPrograms = [
  ['date', '+%s'],
  ['read-clocks-go', ''],
  ['python3', `-c 'import time; print(int(time.time()))'`],
  ['perl', `-e 'print time'`],
  ['node', `-p 'Math.floor(Date.now() / 1000)'`],
];

describe.each([
  ['a running clock in the future', `@${FUTURE}`, FUTURE],
  ['a running clock in the past', `@${PAST}`, PAST],
  ['a frozen clock', `absolute @${FUTURE}`, FUTURE],
])('on %s', (_, clock, start) => {
  let session: Session;
  const expectPrivate = (reading: number | string) =>
    clock.startsWith('absolute')
      ? expect(Number(reading)).toBe(start)
      : expectSince(reading, start);

  beforeAll(async () => {
    session = await sandbox.login({ user: 'tester' });
    await session.ok(`hourglass setdate ${clock}`);
  });

  test.each(cPrograms)('%s reads it through every call, with no environment', async (program) => {
    const line = await session.ok(`env -i "$(type -P ${program})"`);
    wallClocks(line).forEach(expectPrivate);
    expectSince(JSON.parse(line).tai, start);
  });

  it.each(otherPrograms)('%s reads it, with no environment', async (program, args) => {
    expectPrivate(await session.ok(`env -i "$(type -P ${program})" ${args}`));
  });

  test('monotonic, boot and CPU clocks are untouched', async () => {
    const before = JSON.parse(await sandbox.ok('read-clocks'));
    const shifted = await session.json('read-clocks');
    const after = JSON.parse(await sandbox.ok('read-clocks'));
    for (const name of ['monotonic', 'monotonicCoarse', 'monotonicRaw', 'boottime']) {
      expect(shifted[name]).toBeGreaterThanOrEqual(before[name]);
      expect(shifted[name]).toBeLessThanOrEqual(after[name]);
    }
    expect(shifted.cpu).toBe(0);
  });
});

test('a clock adds nothing to the environment and maps only our two files', async () => {
  const session = await sandbox.login();
  const look = `env; awk '$6 ~ /^\\// { print $6 }' /proc/self/maps | sort -u`;
  const lines = async () => (await session.ok(look)).split('\n').sort();
  const ours = (await session.ok('ls $HOURGLASS_HOME/{board,runtime}')).split('\n');
  const before = await lines();
  await session.ok(`hourglass setdate @${FUTURE}`);
  expect(await lines()).toEqual([...before, ...ours].sort());
});

test.each(['calls-agree', 'calls-agree-musl'])(
  "the calls agree across a second's boundary in %s",
  async (program) => {
    const output = await sandbox.ok(`hourglass setdate @${PAST} >/dev/null && ${program}`);
    expectSince(output.replace('agreed from ', ''), PAST);
  },
);
