import { useSandbox } from '../harness';
import { FUTURE, PAST, expectReal, expectSince, realNow, wallClocks } from './support';

const sandbox = useSandbox({}, 'each');

test("the calling shell's own time changes before setdate returns", async () => {
  const shell = await sandbox.login();
  const after = (command: string) =>
    shell.ok(`hourglass ${command} >/dev/null; echo $EPOCHSECONDS`);
  expect(await after(`setdate absolute @${FUTURE}`)).toBe(String(FUTURE));
  expectSince(await after(`setdate @${PAST}`), PAST);
  expectReal(await after('setdate original'));
  expectSince(await after(`setdate @${FUTURE}`), FUTURE);
  expectReal(await after('disable'));
});

test.each(['setdate original', 'disable', 'shutdown'])(
  'running programs follow setdate, and %s brings the real time back',
  async (undo) => {
    const session = await sandbox.login();
    const programs = ['read-clocks', 'read-clocks-static', 'read-clocks-musl'];
    const start = () => Promise.all(programs.map((name) => session.start(`${name} follow`)));
    const running = await start();
    const readings = async () =>
      (await Promise.all(running.map((reader) => reader.ask()))).flatMap(wallClocks);
    (await readings()).forEach(expectReal);

    await session.ok(`hourglass setdate absolute @${FUTURE}`);
    running.push(...(await start()));
    expect(new Set(await readings())).toEqual(new Set([FUTURE]));

    await session.ok(`hourglass setdate absolute @${PAST}`);
    expect(new Set(await readings())).toEqual(new Set([PAST]));

    await session.ok(`hourglass ${undo}`);
    running.push(...(await start()));
    (await readings()).forEach(expectReal);
  },
);

test('a stopped process stays stopped, and wakes on the new clock', async () => {
  const session = await sandbox.login();
  const reader = await session.start('read-clocks follow');
  await reader.ask();
  await session.ok(`kill -STOP ${reader.pid}; hourglass setdate absolute @${FUTURE}`);
  expect(await session.ok(`ps -o state= -p ${reader.pid}`)).toBe('T');
  await session.ok(`kill -CONT ${reader.pid}`);
  expect(JSON.parse(await reader.ask()).realtime).toBe(FUTURE);
});

test('8 threads read flat out through 1,000 changes, and no value is torn', async () => {
  const session = await sandbox.login();
  const clocks = [
    { words: `absolute @${PAST}`, window: [PAST, PAST] },
    { words: `@${FUTURE}`, window: [FUTURE - 1, FUTURE + 600] },
    { words: 'absolute @7000000001', window: [7000000001, 7000000001] },
    { words: '@1000', window: [999, 1600] },
    { words: 'original', window: [realNow() - 1, realNow() + 600] },
  ];
  const reader = await session.start(
    `nice -n 19 read-flat-out ${clocks.flatMap(({ window }) => window).join(' ')}`,
  );
  expect(await reader.nextLine()).toBe('reading');

  const input = clocks.map(({ words }) => `setdate ${words}\n`).join('');
  const output = await session.ok('hourglass', { input: input.repeat(200), timeoutMs: 240_000 });
  expect(output.match(/after alter/g)).toHaveLength(1000);

  const { hits, ...faults } = JSON.parse(await reader.ask());
  expect(faults).toEqual({ torn: 0, lastTorn: 0 });
  for (const reads of hits) expect(reads).toBeGreaterThan(0);
  expect(await reader.wait()).toBe(0);
}, 300_000);
