/** The command and the API, used by a caller whose own timers fire at once, or never. */

import { useSandbox, type Session } from '../harness';
import { daemonPid, killDaemon } from './daemon';

const sandbox = useSandbox({}, 'each');

const CLOCKS = {
  fast: 'hourglass clocks set own warp 1000000',
  paused: 'hourglass clocks set own warp 1; hourglass clocks pause own',
  idle: 'hourglass clocks set own warp idle',
};

async function warpedSession(pace: keyof typeof CLOCKS): Promise<Session> {
  const session = await sandbox.login();
  await session.ok(
    `hourglass clocks create own 2035-01-01; hourglass setdate @own; ${CLOCKS[pace]}`,
  );
  return session;
}

describe.each(['fast', 'paused', 'idle'] as const)('on a clock that is %s', (pace) => {
  test('commands work, and so does a daemon that is started there', async () => {
    const session = await warpedSession(pace);
    sandbox.write('rules', 'payroll nobody * * * 2035-01-01\n');
    await session.ok('hourglass config read rules && hourglass run 2040-01-01 -- true');
    const { gate } = await session.json('hourglass status --json');
    await killDaemon(sandbox);
    await session.ok('hourglass startup');
    expect(await session.json('hourglass status --json')).toMatchObject({ gate, gaps: [] });
    await session.ok('hourglass clocks resume own && hourglass setdate original');
    await session.ok('hourglass setdate @own && hourglass disable');
  });

  test('a hung daemon is given up on after the real timeout', async () => {
    const [session, pid] = [await warpedSession(pace), await daemonPid(sandbox)];
    await sandbox.ok(`kill -STOP ${pid}`);
    const startMs = performance.now();
    // Completion waits for one second.
    const output = await session.ok('hourglass complete -- setdate @');
    const tookMs = performance.now() - startMs;
    await sandbox.ok(`kill -CONT ${pid}`);
    expect([output, tookMs > 1000]).toEqual(['', true]);
    expect(await session.ok('hourglass complete -- setdate @')).toBe('@own');
  });
});

test('waiting for the daemon is no deadline for an idle clock to leap to', async () => {
  const [session, pid] = [await warpedSession('idle'), await daemonPid(sandbox)];
  const offset = async (): Promise<number> =>
    JSON.parse(await sandbox.ok('hourglass clocks --json')).clocks[0].offsetSeconds;
  const before = await offset();
  await sandbox.ok(`kill -STOP ${pid}`);
  const asking = session.ok('hourglass who & hourglass run original -- true; wait $!');
  await sandbox.ok(`sleep 1; kill -CONT ${pid}`);
  await asking;
  expect((await offset()) - before).toBeLessThan(30);
});

test('a command that is warped as it waits for its answer goes on waiting', async () => {
  const session = await sandbox.login({ user: 'tester' });
  for (const words of ['warp 1000000', 'pause', 'resume', 'setdate original']) {
    expect(await session.ok(`hourglass ${words}`)).toContain('after alter');
  }
});

test('a sandbox starts on a fast clock', async () => {
  const session = await warpedSession('fast');
  expect(await session.ok('hourglass sandbox -- hourglass run 2040-01-01 -- date +%Y')).toBe(
    '2040',
  );
});

test('the status page is served from a fast clock', async () => {
  const session = await warpedSession('fast');
  const [url] = await (await session.start('hourglass web --port 0')).waitFor(/http:\S+/);
  expect(await (await fetch(url)).text()).toContain('warp 1000000');
});

test('the API warps and skips, also the clock of its own process', async () => {
  const program = `
    const { connect } = require('${sandbox.checkout}');
    connect().then(async (hourglass) => {
      const clock = await hourglass.createClock('2035-01-01 warp 1000000');
      await clock.attach({ pid: process.pid });
      const states = [await clock.read(), await clock.pause(), await clock.setWarp(0.5)];
      const before = process.hrtime.bigint();
      const timer = new Promise((fire) => setTimeout(fire, 3_600_000));
      states.push(await clock.skip('1 hour'));
      await timer;
      const skippedNs = String(process.hrtime.bigint() - before);
      const refused = await clock.skip('-1 hour').catch(({ code }) => code);
      states.push(await clock.setWarp('idle'), await clock.setSpeed(2));
      console.log(JSON.stringify({ warps: states.map(({ warp }) => warp), skippedNs, refused }));
      await hourglass.close();
    });`;
  const session = await sandbox.login({ user: 'tester' });
  expect(JSON.parse(await session.ok('node', { input: program }))).toEqual({
    warps: [1e6, 1e6, 0.5, 0.5, 'idle', null],
    skippedNs: '3600000000000',
    refused: 'backward-skip',
  });
});
