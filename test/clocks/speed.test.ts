import { useSandbox, type Session } from '../harness';
import { load, refusal } from '../precedence/support';

const sandbox = useSandbox();
let session: Session;

beforeEach(async () => {
  session = await sandbox.login();
});

/** Each reading lies between two monotonic ones, so the bounds hold however busy the machine is. */
const PACE_SCRIPT = `
import time
def read(): return time.monotonic_ns(), time.time_ns(), time.monotonic_ns()
first = read(); time.sleep(0.1); last = read()
print([(last[1] - first[1]) / span for span in (last[2] - first[0], last[0] - first[2])])`;

async function expectSpeed(speed: number): Promise<void> {
  const [least, most] = JSON.parse(await session.ok('python3 -', { input: PACE_SCRIPT }));
  expect(least).toBeLessThanOrEqual(speed);
  expect(most).toBeGreaterThanOrEqual(speed);
}

test.each([60, 0.25])('setdate DATE speed %d runs at that speed', async (speed) => {
  await session.ok(`hourglass setdate 2031-12-31 23:00 speed ${speed}`);
  expect(await session.ok('date +%Y')).toBe('2031');
  await expectSpeed(speed);
});

test('a rule takes a speed', async () => {
  await load(session, ['python3 * * * * 2031-12-31 23:00 speed 1000']);
  await expectSpeed(1000);
  await load(session, []);
});

test('a paused clock stands still, stays paused when advanced, and resumes at its speed', async () => {
  await session.ok('hourglass clocks create fast 2031-01-01 speed 60 && hourglass setdate @fast');
  const { after } = await session.json('hourglass clocks pause fast --json');
  const read = () => session.ok('date -u +%FT%T.%NZ');
  expect(await read()).toBe(after.utc);
  await session.ok('hourglass clocks advance fast 1 year');
  expect(await read()).toBe(after.utc.replace('2031', '2032'));
  await session.ok('hourglass clocks resume fast');
  await expectSpeed(60);
});

test.each([
  ['a session', 'setdate', 'setdate pause', 'setdate resume'],
  ['a named clock', 'clocks set steady', 'clocks pause steady', 'clocks resume steady'],
])(
  'pause, resume and a new speed never make the time of %s jump',
  async (_, set, pause, resume) => {
    if (set !== 'setdate')
      await session.ok('hourglass clocks create steady 2031-01-01 && hourglass setdate @steady');
    const watcher = await session.start('watch-pace 100');
    await watcher.nextLine();
    const changes = [
      `${set} speed 100`,
      pause,
      resume,
      `${set} speed 0.5`,
      pause,
      `${set} speed 100`,
      resume,
      `${set} speed 1`,
    ];
    await session.ok('hourglass', { input: changes.join('\n') });
    expect(JSON.parse(await watcher.ask())).toEqual({ backward: 0, forward: 0 });
  },
);

test('a speed of zero, below zero or past the limit is refused', async () => {
  for (const speed of ['0', '-2', '1000001']) {
    expect((await refusal(session, `setdate 2031-01-01 speed ${speed}`)).mend).toMatch(/above 0/);
  }
});
