import { existsSync } from 'node:fs';
import { release } from 'node:os';
import { eventually, requireProgram, requires, useSandbox, type Background } from '../harness';
import { withRings } from '../rings/sandbox-support';
import { helpers, kill } from '../safety/support';

const sandbox = useSandbox();

const IDLE = 'hourglass run 2035-01-01 00:00 warp idle --';

test('a day of sleep ends on the next day', async () => {
  expect(await sandbox.ok(`${IDLE} sh -c 'sleep 86400; date "+%F %H"'`)).toBe('2035-01-02 00');
});

test.each([
  ['no sleep ends early, or is leapt past', 'sleeps'],
  ['waits in several processes end in the order of their deadlines', 'waits'],
  ['so do timers of each kind among them', 'timers'],
  ['a wait from before a leap ends on time while another thread works', 'late'],
  ['time does not leap while a server on the clock works on a request', 'requests'],
  ['nor while two threads hand work back and forth', 'handing-over'],
  ['nor while a child starts or ends', 'lives'],
  ['nor while the disk is awaited, with or without aio', 'disk'],
  ['nor over a timed wait that has passed the runtime by', 'untranslated'],
  ['a stopped process and a vfork parent wait without a deadline', 'stops'],
  ["a vfork parent's timer is not leapt over", 'timer-in-vfork'],
])('%s', async (_, name) => {
  expect(await sandbox.ok(`${IDLE} idle-waits ${name}`)).toBe('ok');
});

test.each(['static', 'musl', 'i386'])(
  'the order holds in a program built as %s',
  async (variant) => {
    expect(await sandbox.ok(`${IDLE} idle-waits-${variant} timers`)).toBe('ok');
  },
);

test('a timeout ends a command that sleeps for longer, and no other', async () => {
  const script = 'timeout 3600 sleep 7200; echo $?; timeout 7200 sleep 3600; echo $?; date +%H';
  expect(await sandbox.ok(`${IDLE} sh -c '${script}'`)).toBe('124\n0\n02');
});

test('time does not leap to the end of a sleep for ever', async () => {
  const script = `sleep infinity & perl -e "sleep 2**31 - 1" & read -r; date +%F; kill $(jobs -p)`;
  expect(await sandbox.ok(`(sleep 1; echo) | ${IDLE} bash -c '${script}'`)).toBe('2035-01-01');
});

requires(existsSync('/dev/fuse'), 'the kernel has no FUSE')(
  'time does not leap while a FUSE file system is awaited',
  async () => {
    const command = `slow-files slow ${IDLE} timeout 3600 cat slow/file`;
    expect(await sandbox.ok(`mkdir slow && ${command}`)).toBe('slow');
  },
);

/** An older kernel cannot end a ring's timeout for us. */
const withNewRings =
  release().localeCompare('6.6', 'en', { numeric: true }) < 0 ? test.skip : withRings;

withNewRings(
  "time leaps to a ring's timeout where that can follow, and never over one",
  async () => {
    expect(await sandbox.ok(`${IDLE} idle-ring`)).toBe('ok');
  },
);

requireProgram('strace')('a traced process leaps too', async () => {
  expect(await sandbox.ok(`${IDLE} strace -fo /dev/null idle-waits sleeps 2`)).toBe('ok');
});

requireProgram('strace')('but not over its alarm, which cannot be set again', async () => {
  const script = 'strace -fo /dev/null perl -e "alarm 1; sleep 3600"; date +%H';
  expect(await sandbox.ok(`${IDLE} sh -c '${script}'`)).toBe('00');
});

test("a user's busy or restless clock does not hold up another's", async () => {
  const [tester, other] = [await sandbox.login({ user: 'tester' }), await sandbox.login()];
  const busy = await other.start(`${IDLE} sh -c 'echo; while :; do :; done'`);
  const restless = await other.start(`${IDLE} bash -c 'echo; while :; do read -rt 60; done'`);
  await Promise.all([busy.nextLine(), restless.nextLine()]);
  expect(await tester.ok(`${IDLE} idle-waits sleeps`)).toBe('ok');
  await Promise.all([busy.stop(), restless.stop()]);
});

test('the gate outlives more leaps than its limit of real-time running allows for', async () => {
  const root = await sandbox.login();
  const { gate } = await helpers(root);
  expect(await root.ok(`timeout 10 ${IDLE} idle-waits crowd; echo $?`)).toBe('124');
  expect((await helpers(root)).gate).toBe(gate);
});

describe('on a named clock', () => {
  const hours = async (sleeper: Background, count: number): Promise<number> => {
    await sleeper.send(String(count * 3600));
    return Number(await sleeper.nextLine());
  };
  /** Sleeps for each number of seconds that it reads, and then prints the hour. */
  const SLEEPER = `sh -c 'echo; while read -r seconds; do sleep $seconds; date +%H; done'`;

  test('a pause stops the leaps, and they go on after resume', async () => {
    const root = await sandbox.login();
    await root.ok('hourglass clocks create paused 2035-01-01 00:00 warp idle');
    const sleeper = await root.start(`hourglass run @paused -- ${SLEEPER}`);
    await sleeper.nextLine();
    expect(await hours(sleeper, 1)).toBe(1);
    await root.ok('hourglass clocks pause paused');
    await sleeper.send('3600');
    expect(await root.ok('sleep 0.5; hourglass run @paused -- date +%H')).toBe('01');
    await root.ok('hourglass clocks resume paused');
    expect(await sleeper.nextLine()).toBe('02');
    await sleeper.stop();
  });

  /** Its last wait began before a leap, so the kernel would end it an hour late. */
  async function leaveLateWait(name: string): Promise<Background> {
    const root = await sandbox.login();
    await root.ok(`hourglass clocks create ${name} 2035-01-01 00:00 warp idle`);
    const script = 'sleep 3603 & sleep 3600; echo; while kill -0 $! 2>&-; do :; done; date +%H';
    const program = await root.start(`hourglass run @${name} -- bash -c '${script}'`);
    await program.nextLine();
    return program;
  }

  test.each(['1', '2'])('a change to warp %s keeps the deadline of a wait', async (rate) => {
    const program = await leaveLateWait(`changed${rate}`);
    await sandbox.ok(`hourglass clocks set changed${rate} warp ${rate}`);
    expect(await program.nextLine()).toBe('01');
  });

  test('a new gate keeps that deadline too, and leaps on', async () => {
    const root = await sandbox.login();
    const program = await leaveLateWait('orphaned');
    const sleeper = await root.start(`hourglass run @orphaned -- ${SLEEPER}`);
    await sleeper.nextLine();
    const { gate } = await helpers(root);
    await kill(root, gate);
    expect(await program.nextLine()).toBe('01');
    await eventually(async () => expect((await helpers(root)).gate).toBeGreaterThan(gate));
    expect(await hours(sleeper, 5)).toBe(6);
    await sleeper.stop();
  });
});
