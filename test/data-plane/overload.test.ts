import { eventually, useSandbox } from '../harness';
import { status } from '../precedence/support';
import { guardOf, helpers } from '../safety/support';
import { FUTURE } from '../session/support';

const storm = (way: string, count: number) =>
  `start-many-static ${way} ${count} ${FUTURE} ${FUTURE}`;

describe('a full process map', () => {
  const sandbox = useSandbox({ env: { HOURGLASS_MAX_PROCESSES: '32' } });

  test('is reported, spares those in it, and mends when there is room', async () => {
    const session = await sandbox.login();
    await session.ok(`hourglass setdate absolute @${FUTURE}`);
    const crowd = await session.start('crowd 40');
    await eventually(async () => {
      expect((await status(session)).health.untrackedProcesses).toBeGreaterThan(0);
    });
    expect(await session.ok('echo $EPOCHSECONDS')).toBe(String(FUTURE));

    await crowd.send();
    await crowd.wait();
    expect(await session.ok('date +%s')).toBe(String(FUTURE));
    await eventually(async () =>
      expect(await session.ok('hourglass showlog events')).toMatch(/full/),
    );
  });
});

describe('a daemon that falls behind', () => {
  const sandbox = useSandbox();

  test('loses events and says so, but no process loses its clock', async () => {
    const session = await sandbox.login();
    await session.ok(`hourglass setdate absolute @${FUTURE}`);
    const { daemon } = await status(session);
    await session.ok(`kill -STOP ${daemon.pid}`);
    const forks = await session.json(storm('fork', 9000));
    const execs = await session.json(storm('exec', 50));
    const unseen = await session.start('read-clocks follow');
    await unseen.ask();
    await session.ok(`kill -CONT ${daemon.pid}`);
    expect([forks.right, execs.right]).toEqual([9000, 50]);

    const { health } = await status(session);
    expect(health.lostProcessEvents).toBeGreaterThan(0);
    expect(health.gateRestarts).toBe(0);
    await session.ok(`hourglass setdate absolute @${FUTURE + 1}`);
    expect(JSON.parse(await unseen.ask()).realtime).toBe(FUTURE + 1);
  }, 120_000);
});

describe('a gate that stalls for 30 ms, as on a busy hypervisor', () => {
  const sandbox = useSandbox();
  const STALLS = 40;
  const RAW_TIME_CALL = 'syscall(201, 0)';
  const pause = (ms: number) => `select(undef, undef, undef, ${ms / 1000})`;

  test('neither stops a raw read nor costs it its clock', async () => {
    const admin = await sandbox.login();
    const session = await sandbox.login();
    await session.ok(`hourglass setdate absolute @${FUTURE}`);
    const check = `${RAW_TIME_CALL} == ${FUTURE} or print "wrong\\n"`;
    const loop = `until (-e "done") { ${check}; ${pause(2)} }`;
    const reader = await session.start(`perl -e 'syswrite STDOUT, "reading\\n"; ${loop}'`);
    await reader.nextLine();
    const { holds, visibleStops } = (await status(admin)).health;
    const { gate } = await helpers(admin);
    const guard = await guardOf(admin, gate);

    const stall = `kill STOP, ${gate}; ${pause(30)}; kill CONT, ${gate}; ${pause(20)}`;
    await admin.ok(`kill -STOP ${guard}; perl -e 'for (1 .. ${STALLS}) { ${stall} }'`);
    await admin.ok(`kill -CONT ${guard}; touch done`);

    expect(await reader.wait()).toBe(0);
    const { health } = await status(admin);
    expect(reader.output()).toBe('reading\n');
    expect(health).toMatchObject({ holds, visibleStops, lateHolds: 0, gateRestarts: 0 });
  });
});
