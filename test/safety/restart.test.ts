import { eventually, useSandbox, type Session } from '../harness';
import {
  familyCommand,
  follower,
  frozen,
  load,
  marksIn,
  namePrograms,
  reads,
  shellReads,
  status,
} from '../precedence/support';
import {
  bpfObjects,
  eventLog,
  expectNothingStopped,
  guardOf,
  helpers,
  kill,
  killEverything,
} from './support';

const sandbox = useSandbox({}, 'each');
let admin: Session;
let session: Session;

beforeEach(async () => {
  admin = await sandbox.login();
  session = await sandbox.login({ user: 'tester' });
  await session.ok(`hourglass setdate ${frozen(1)}`);
});

describe('the daemon is killed', () => {
  test.each(['startup', 'enable'])(
    'clocks hold meanwhile, and %s restores everything',
    async (command) => {
      await load(admin, [`read-clocks root * * * ${frozen(2)}`], 'noirule');
      const setUp = [
        'allow logging',
        'logging exitalt',
        'logdaemon start 7',
        `clocks create kept ${frozen(3)}`,
      ];
      await admin.ok('hourglass', { input: setUp.join('\n') });
      await session.ok('known-calls 3000 0 0 </dev/null');
      const everything = async () => {
        const {
          rules,
          criteria,
          permissions,
          callsZeroedAt,
          enabledAt,
          clockCount,
          namedClockCount,
        } = await status(admin);
        const { options, logDaemon } = await admin.json('hourglass logging --json');
        return {
          rules,
          criteria,
          permissions,
          callsZeroedAt,
          enabledAt,
          clockCount,
          namedClockCount,
          options,
          logDaemon,
        };
      };
      const counted = async (): Promise<number> =>
        (await status(admin)).calls.altered.clock_gettime;
      const [before, countBefore, { daemon, gate }] = [
        await everything(),
        await counted(),
        await helpers(admin),
      ];

      await kill(admin, daemon);
      const ruled = await follower(admin);
      expect([await reads(session), await shellReads(session), await ruled.reads()]).toEqual([
        1, 1, 2,
      ]);
      await session.ok('known-calls 500 0 0 </dev/null');

      await admin.ok(`hourglass ${command}`);
      expect(await everything()).toEqual(before);
      expect((await counted()) - countBefore).toBeGreaterThanOrEqual(500);
      expect((await counted()) - countBefore).toBeLessThan(1000);
      expect(await status(admin)).toMatchObject({ gate: { pid: gate }, gaps: [] });
      await session.ok('hourglass setdate @kept');
      expect([await shellReads(session), await ruled.reads()]).toEqual([3, 2]);
    },
  );
});

test('no process waits for a frozen daemon', async () => {
  const { daemon } = await helpers(admin);
  await admin.ok(`kill -STOP ${daemon}`);
  expect(await reads(session)).toBe(1);
  await admin.ok(`kill -CONT ${daemon}`);
  expect((await status(admin)).gaps).toEqual([]);
});

describe('the gate', () => {
  test.each(['KILL', 'STOP'])(
    'is replaced after SIG%s, and the interval is reported',
    async (signal) => {
      const { gate } = await helpers(admin);
      await admin.ok(`kill -${signal} ${gate}`);
      const startedMeanwhile = await follower(session);
      await eventually(async () => expect((await status(admin)).gaps).toHaveLength(1));

      expect([await startedMeanwhile.reads(), await reads(session)]).toEqual([1, 1]);
      await expectNothingStopped(admin);
      const report = await status(admin);
      expect(report.gate.pid).not.toBe(gate);
      expect(report.health.gateRestarts).toBe(1);
      expect(report.health.lateStarts).toBe(0);
      expect(await eventLog(admin)).toContain('No cover');
      expect(await eventLog(admin)).toContain(`Gate: the gate (PID ${gate}) died: Killed.`);
    },
  );

  test('is replaced while the daemon is down, whose successor logs it', async () => {
    const { daemon, gate } = await helpers(admin);
    await kill(admin, daemon, gate);
    expect(await reads(session)).toBe(1);
    await admin.ok('hourglass startup');
    await eventually(async () => expect(await eventLog(admin)).toContain(`(PID ${gate}) died`));
  });

  test('gets a new guard when its own is killed', async () => {
    const guard = await guardOf(admin, (await helpers(admin)).gate);
    await kill(admin, guard);
    await eventually(async () =>
      expect((await status(admin)).gaps).toMatchObject([{ reason: "the gate's guard died" }]),
    );
    const successor = await guardOf(admin, (await helpers(admin)).gate);
    expect(await admin.ok(`ps -o comm= ${successor}`)).toBe('hourglass-guard');
    expect(await reads(session)).toBe(1);
  });
});

describe('daemon, guard and gate are killed together', () => {
  test('the machine runs on, and the next start recovers every process', async () => {
    namePrograms(sandbox, 'parent', 'child');
    const tooEarly = await follower(admin);
    await load(admin, [
      `read-clocks root * * * ${frozen(2)}`,
      `parent * * * * ${frozen(3)} inherit`,
    ]);
    const heir = await admin.start(familyCommand('exec:parent orphan exec:child say pause say'));
    await heir.nextLine();
    const run = await follower(session, `hourglass run ${frozen(4)} --`);
    const ended = await sandbox.login();
    const outlivesSession = await follower(ended, 'setsid');
    await ended.ok(`hourglass setdate ${frozen(5)}`);
    await ended.logout();
    await eventually(() =>
      expect(sandbox.read('../home/state.db-wal')).toContain('"program":"child"'),
    );

    await killEverything(admin);
    const [inSession, ruled] = [await follower(session), await follower(admin)];
    await expectNothingStopped(admin);

    await admin.ok('hourglass startup');
    const readings = [];
    for (const one of [tooEarly, inSession, ruled, run, outlivesSession])
      readings.push(await one.reads());
    expect(readings).toEqual(['real', 1, 2, 4, 5]);
    expect([...marksIn(await heir.ask()), await shellReads(session), await reads(session)]).toEqual(
      [3, 1, 1],
    );
    expect((await status(admin)).gaps).toMatchObject([{ reason: expect.stringContaining('both') }]);
    expect(await eventLog(admin)).toContain('No cover');
  });

  test('a script that env ran keeps the clock of its rule', async () => {
    sandbox.write(
      'report',
      '#!/usr/bin/env bash\nwhile read; do echo $EPOCHSECONDS; done\n',
      0o755,
    );
    await load(admin, [`report * * * * ${frozen(2)}`]);
    const script = await admin.start('./report');
    await eventually(() =>
      expect(sandbox.read('../home/state.db-wal')).toContain('"interpreter":"bash"'),
    );
    await killEverything(admin);
    await admin.ok('hourglass startup');
    expect(marksIn(await script.ask())).toEqual([2]);
  });

  test('a process that took over a PID meanwhile does not get its clock', async () => {
    const original = await follower(session);
    await session.ok(`hourglass attach ${frozen(2)} --pid ${original.pid}`);
    await killEverything(admin);
    await original.job.stop();
    const other = await sandbox.login({ user: 'tester' });
    await admin.ok(`echo ${original.pid - 1} >/proc/sys/kernel/ns_last_pid`);
    const successor = await follower(other);
    expect(successor.pid).toBe(original.pid);
    await admin.ok('hourglass startup');
    expect(await successor.reads()).toBe('real');
  });
});

test('state from an earlier boot keeps its settings, and gives no clock to a reused PID', async () => {
  await admin.ok('hourglass allow logging');
  await killEverything(admin);
  sandbox.write('boot_id', '00000000-0000-0000-0000-000000000000\n');
  await admin.ok('mount --bind boot_id /proc/sys/kernel/random/boot_id && hourglass startup');
  expect(await status(admin)).toMatchObject({
    enabled: false,
    clockCount: 0,
    permissions: { logging: true },
  });
  await admin.ok('hourglass enable');
  expect([await shellReads(session), await reads(session)]).toEqual(['real', 'real']);
});

test.each([
  ['disable', 'hourglass disable'],
  ['shutdown', 'hourglass shutdown'],
  [
    'SIGTERM',
    'kill $(cat $HOURGLASS_HOME/hourglass.pid); while [ -s $HOURGLASS_HOME/hourglass.pid ]; do sleep 0.1; done',
  ],
])('%s returns every process to the real time, and leaves no BPF object', async (name, command) => {
  const running = await follower(session);
  const { daemon, gate } = await helpers(admin);
  const objects = await bpfObjects(admin, daemon, gate);
  expect(objects.length).toBeGreaterThan(5);

  await admin.ok(command);
  expect([await running.reads(), await shellReads(session), await reads(session)]).toEqual([
    'real',
    'real',
    'real',
  ]);
  const show = objects.map((object) => `bpftool ${object.replace(' ', ' show ')}`).join('; ');
  await eventually(async () => expect((await admin.run(show)).stdout).toBe(''));
  const left = async () =>
    (await admin.run('ls $HOURGLASS_HOME | grep sock; pgrep -l "^(node|hourglass)"')).stdout;
  const expected = name === 'disable' ? new RegExp(`^hourglass.sock\n${daemon} \\S+\n$`) : /^$/;
  await eventually(async () => expect(await left()).toMatch(expected));
});
