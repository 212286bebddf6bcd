import { useSandbox, type Background, type Session } from '../harness';

const sandbox = useSandbox({ hgconfig: 'ruled * * * * rct 2035-01-01 00:00 warp 1000\n' }, 'each');

const SECOND = 1_000_000_000n;
const HOUR = 3600n * SECOND;
const CLOCKS = ['monotonic', 'raw', 'boot', 'wall'] as const;
const NO_FAULTS = { backward: 0, forward: 0, behind: 0 };

type Report = typeof NO_FAULTS & Record<(typeof CLOCKS)[number] | 'after' | 'cpu', bigint>;

const parse = (line: string): Report =>
  JSON.parse(line, (_, value) => (typeof value === 'string' ? BigInt(value) : value));
const ask = async (watcher: Background, line = ''): Promise<Report> =>
  parse(await watcher.ask(line));
const once = async (session: Session, prefix = '', name = 'watch-steady'): Promise<Report> =>
  parse(await session.ok(`${prefix} ${name} 1000000`));

async function start(session: Session, command: string): Promise<Background> {
  const watcher = await session.start(command);
  parse(await watcher.nextLine());
  return watcher;
}

test.each(['', '-static', '-musl', '-i386'])(
  'the steady clocks of watch-steady%s neither step nor go back',
  async (variant) => {
    const root = await sandbox.login();
    const watcher = await start(root, `watch-steady${variant} 100`);
    const first = await ask(watcher);
    const attach = (clock: string): string =>
      `hourglass attach ${clock} --pid ${watcher.pid} --tree`;
    const steps = [
      attach('2001-01-01 warp 100'),
      'exec',
      attach('warp 0.01'),
      attach('pause'),
      'exec',
      attach('resume'),
      attach('2040-01-01 warp 100'),
      `hourglass detach --pid ${watcher.pid}`,
      'exec',
      attach('warp 0.01'),
      'fork',
      attach('speed 5'),
      attach('warp 100'),
      'hourglass disable',
      'fork',
    ];
    for (const step of steps) {
      if (step.startsWith('hourglass')) await root.ok(step);
      if (step === steps[0]) expect((await ask(watcher)).wall).toBeLessThan(first.wall);
      expect([step, await ask(watcher, step.slice(0, 4))]).toMatchObject([step, NO_FAULTS]);
    }
    // It has gained on the machine, and runs at the machine's pace again.
    const [before, last, after] = [process.hrtime.bigint(), await ask(watcher), await ask(watcher)];
    expect(last.monotonic).toBeGreaterThan(process.hrtime.bigint());
    expect(after.monotonic - last.monotonic).toBeLessThan(process.hrtime.bigint() - before);
    expect(last.cpu).toBeLessThan(process.hrtime.bigint() - first.monotonic + 10n * SECOND);
  },
);

test.each(['1000', '0.001'])('at warp %s all the clocks run together', async (rate) => {
  const root = await sandbox.login();
  const watcher = await start(root, `hourglass run 2035-01-01 warp ${rate} -- watch-steady 1000`);
  const times = [process.hrtime.bigint()];
  const first = await ask(watcher);
  times.push(process.hrtime.bigint());
  await root.ok('sleep 0.1');
  times.push(process.hrtime.bigint());
  const last = await ask(watcher);
  times.push(process.hrtime.bigint());
  for (const clock of CLOCKS) {
    expect(last[clock] - first[clock]).toBeGreaterThanOrEqual(last.monotonic - first.after - 2n);
    expect(last[clock] - first[clock]).toBeLessThanOrEqual(last.after - first.monotonic + 2n);
  }
  const realNs = Number(last.monotonic - first.monotonic) / Number(rate);
  expect(realNs).toBeGreaterThan(Number(times[2] - times[1]));
  expect(realNs).toBeLessThan(Number(times[3] - times[0]));
});

test('skip moves every clock, and advance only the wall clock', async () => {
  const root = await sandbox.login();
  await root.ok('hourglass clocks create c 2035-01-01 warp 10; hourglass clocks pause c');
  const watcher = await start(root, 'hourglass run @c -- watch-steady 10');
  const first = await ask(watcher);
  const gains = (report: Report): bigint[] => CLOCKS.map((clock) => report[clock] - first[clock]);
  expect(gains(await ask(watcher))).toEqual([0n, 0n, 0n, 0n]);
  await root.ok('hourglass clocks skip c 1 hour');
  expect(gains(await ask(watcher))).toEqual([HOUR, HOUR, HOUR, HOUR]);
  await root.ok('hourglass clocks advance c 1 hour');
  expect(gains(await ask(watcher))).toEqual([HOUR, HOUR, HOUR, 2n * HOUR]);
  // The clock keeps its time while no process is on it.
  await watcher.stop();
  await root.ok('hourglass clocks skip c 1 hour');
  expect(gains(await once(root, 'hourglass run @c --'))).toEqual(
    [2n, 2n, 2n, 3n].map((hours) => hours * HOUR),
  );
});

test('processes on one clock agree, whenever they were started on it', async () => {
  const [root, late] = [await sandbox.login(), await sandbox.login()];
  await root.ok('hourglass clocks create c 2035-01-01');
  const watchers = [await start(root, 'hourglass run @c -- watch-steady 1000 shared')];
  await root.ok('hourglass clocks skip c 1 day; hourglass clocks set c warp 1000');
  watchers.push(await start(root, 'hourglass run @c -- watch-steady-static 1000 shared'));
  await late.ok('hourglass setdate @c');
  watchers.push(await start(late, 'watch-steady-musl 1000 shared'));
  for (const change of ['set c warp 0.5', 'skip c 1 hour', 'set c 2036-01-01', 'delete c']) {
    await root.ok(`hourglass clocks ${change}`);
    for (const watcher of watchers) {
      expect(await ask(watcher)).toMatchObject({ backward: 0, behind: 0 });
    }
  }
});

test('the processes of a session go on agreeing as it is warped and released', async () => {
  const session = await sandbox.login({ user: 'tester' });
  const watchers = [
    await start(session, 'watch-steady 1000 shared'),
    await start(session, 'watch-steady-i386 1000 shared'),
  ];
  for (const clock of ['2035-01-01 warp 1000', 'warp 0.1', 'warp 1000', 'original']) {
    await session.ok(`hourglass setdate ${clock}`);
    const latest = parse(await session.ok('watch-steady 1000 shared'));
    for (const report of [latest, await ask(watchers[0]), await ask(watchers[1])]) {
      expect([clock, report]).toMatchObject([clock, NO_FAULTS]);
    }
  }
});

test('a running process that joins others keeps its own monotonic time', async () => {
  const root = await sandbox.login();
  await root.ok('hourglass clocks create c 2035-01-01');
  const [elder, joiner] = [
    await start(root, 'hourglass run @c -- watch-steady 1'),
    await start(root, 'watch-steady 1'),
  ];
  await root.ok(`hourglass clocks skip c 100 days; hourglass attach @c --pid ${joiner.pid}`);
  const joined = await ask(joiner, 'exec');
  expect(joined).toMatchObject(NO_FAULTS);
  expect((await ask(elder)).monotonic - joined.monotonic).toBeGreaterThan(2399n * HOUR);
  await root.ok('hourglass clocks skip c 1 hour');
  expect((await ask(joiner)).monotonic - joined.monotonic).toBeGreaterThan(HOUR);
});

test('programs that a rule starts share its monotonic time', async () => {
  const root = await sandbox.login();
  await root.ok('cp "$(command -v watch-steady)" ruled');
  const first = await once(root, '', './ruled');
  await root.ok('sleep 0.1');
  expect((await once(root, '', './ruled')).monotonic - first.monotonic).toBeGreaterThan(
    100n * SECOND,
  );
});

test('a time namespace with an offset keeps its monotonic time, and shows a fault', async () => {
  const root = await sandbox.login();
  await root.ok('hourglass setdate 2035-01-01 warp 1000');
  const enter = (offset: string): Promise<Background> =>
    start(root, `unshare --time ${offset} --fork watch-steady 1000`);
  const [shifted, plain] = [await enter('--monotonic 1000000'), await enter('')];
  const before = process.hrtime.bigint();
  const lead = (await ask(shifted)).monotonic - 1_000_000n * SECOND;
  expect([before < lead, lead < process.hrtime.bigint()]).toEqual([true, true]);
  expect((await ask(plain)).monotonic).toBeGreaterThan(process.hrtime.bigint());
  expect((await root.ok('hourglass who')).match(/\(time-namespace\)/g)).toHaveLength(1);
});

test("a user's monotonic time passes neither a setuid program nor run", async () => {
  const [root, user] = [await sandbox.login(), await sandbox.login({ user: 'tester' })];
  await root.ok('install -m 4755 "$(command -v watch-steady)" setuid');
  await user.ok('hourglass clocks create c 2035-01-01; hourglass setdate @c');
  await user.ok('hourglass clocks skip c 100 days; hourglass setdate original');
  expect((await once(user)).monotonic).toBeGreaterThan(process.hrtime.bigint() + 2399n * HOUR);
  for (const read of [
    () => once(user, '', './setuid'),
    () => once(user, 'hourglass run original --'),
  ]) {
    const before = process.hrtime.bigint();
    const { monotonic } = await read();
    expect([before < monotonic, monotonic < process.hrtime.bigint()]).toEqual([true, true]);
  }
});
