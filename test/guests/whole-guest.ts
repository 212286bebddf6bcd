/** Runs the core suite in a guest and judges it. Each guest has a file, so that two run at once. */

import { execFile } from 'node:child_process';
import { createWriteStream, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { checkout } from '../harness';
import { wallClocks } from '../session/support';
import {
  AHEAD,
  BEHIND,
  CLOCKS,
  FROZEN,
  SINGLE_WAITS,
  expectLengths,
  expectReadings,
  expectTimeouts,
  Reading,
  reports,
  Wait,
} from '../waits/support';
import { quickStart } from '../workflows/support';
import { testDates } from './dates';
import { testFiles } from './files';
import { testRings } from './rings';
import { testRuntime } from './runtime';
import { testSetting } from './setting';
import { SIZES, testStarts } from './starts';
import { testWarp } from './warp';

const BUILDS = ['dynamic', 'static', 'i386', 'i386-time64'];
const LAST_SECOND = 2 ** 31 - 1;
/** The emulator translates code when it first runs, which the probe's control does not feel. */
const EMULATION_SLACK_MS = 700;
const TIMEOUT_SECONDS = 640 + SIZES.starts / 10 + SIZES.faults * 10;

export const LOCKED = 'lockdown=integrity proc_mem.force_override=ptrace';
/** On 6.1 the end of its sandbox could deadlock. */
const TRY_THE_QUICK_START = ['6.1', 'latest'];

interface Guest {
  name: string;
  kernel: string;
  append?: string;
  /** What `status` should say of the gate. */
  write: string;
  rawReads: string;
  execHook: string;
}

async function runSuite(guest: Guest): Promise<string> {
  const script = 'test/guests/core-suite';
  const files = join(checkout, `build/vm/core-suite-${guest.name.replaceAll(' ', '-')}`);
  mkdirSync(dirname(files), { recursive: true });
  const options = ['--append', `hourglass.core-suite ${guest.append ?? ''}`];
  if (process.env.STRESS_STARTS) options.push('--parallel');
  const parts = ['dates', 'files', 'rings', 'runtime', 'setting', 'starts', 'warp'].map(
    (part) => `test/guests/${part}.sh`,
  );
  for (const file of [script, ...parts]) options.push('--add', file);
  if (TRY_THE_QUICK_START.includes(guest.name)) {
    const { enter, input } = quickStart();
    writeFileSync(`${files}.sh`, `${enter} <<'TYPED'\n${input}TYPED\n`);
    options.push('--add', `${files}.sh:/tmp/quick-start`);
  }
  const sizes = [SIZES.starts, SIZES.faults, SIZES.seed];
  const command = [script, ...sizes, AHEAD, BEHIND, FROZEN, ...SINGLE_WAITS].map(String);
  const run = promisify(execFile)(
    join(checkout, 'scripts/vm'),
    [guest.kernel, ...options, '--timeout', String(TIMEOUT_SECONDS), '--', ...command],
    { cwd: checkout, maxBuffer: 2 ** 24 },
  );
  // For a closer look when a test fails.
  run.child.stdout!.pipe(createWriteStream(`${files}.log`));
  return (await run).stdout;
}

export function testWholeGuest(guest: Guest): void {
  const sections = new Map<string, string>();

  beforeAll(
    async () => {
      for (const text of (await runSuite(guest)).split(/^## /m)) {
        const [name = '', ...lines] = text.split('\n');
        sections.set(name, lines.join('\n').trim());
      }
    },
    (TIMEOUT_SECONDS + 120) * 1000,
  );

  function noted(name: string): string {
    expect([...sections.keys()]).toContain(name);
    return sections.get(name)!;
  }

  function expectReads(name: string, start: number, builds = BUILDS) {
    const uptime = parseFloat(noted(`${name} uptime`));
    for (const build of builds) expectReadings(noted(`${name} ${build}`), start, uptime);
  }

  function expectWaits(name: string, ms: number, calls?: string[]) {
    expectLengths(noted(name), ms, calls, { slackMs: EMULATION_SLACK_MS });
  }

  function expectReal(seconds: number) {
    expect(Math.abs(seconds - Number(noted('real start')))).toBeLessThan(TIMEOUT_SECONDS);
  }

  test('takes the routes that the kernel allows, with no fault', () => {
    const { gate, health, processes, gaps } = JSON.parse(noted('status'));
    const { write, rawReads, execHook } = guest;
    expect(gate).toMatchObject({ write, rawReads, execHook });
    expect(health).toMatchObject({ disagreements: 0, lostProcessEvents: 0, gateRestarts: 0 });
    expect(health).toMatchObject({ lateStarts: 0, untrackedProcesses: 0 });
    if (execHook === 'lsm') expect(health.unseenStarts).toBe(0);
    // Linux 7 can skip a tracepoint, which other hooks make up for.
    if (guest.kernel !== 'latest') expect(health.kernelSkips).toBe(0);
    expect({ faulty: processes.faulty, gaps }).toEqual({ faulty: 0, gaps: [] });
  });

  test('a * * * * * rule reaches every new process', () => {
    expect(Number(noted('rule, new session'))).toBe(FROZEN);
    expect(Number(noted('rule, other user'))).toBe(FROZEN);
    expect(JSON.parse(noted('rule, i386')).seconds).toBe(FROZEN);
  });

  test('the rule reaches a running process at reevaluate, and leaves it at disable', () => {
    wallClocks(noted('rule, running before reevaluate')).forEach(expectReal);
    expect(new Set(wallClocks(noted('rule, running after reevaluate')))).toEqual(new Set([FROZEN]));
    wallClocks(noted('disabled, running')).forEach(expectReal);
    expectReal(Number(noted('disabled')));
  });

  test('the rule spares PID 1, the daemon and the gate', () => {
    const { daemon, gate } = JSON.parse(noted('status'));
    const { processes, realTime } = JSON.parse(noted('rule, who'));
    const onClock = processes.flatMap(({ pid, clockId }: Record<string, number | null>) =>
      clockId === null ? [] : [pid],
    );
    expect(onClock.length).toBeGreaterThan(2);
    for (const pid of [1, daemon.pid, gate.pid]) expect(onClock).not.toContain(pid);
    expectReal(Date.parse(realTime) / 1000);
  });

  test.each(CLOCKS)('every read is private on a clock that is $name', ({ name, start }) => {
    expectReads(`reads ${name}`, start);
  });

  test("the vDSO's own system calls are shifted once", () => {
    expect([noted('clock source'), noted('fallback source')]).toEqual(['tsc', 'acpi_pm']);
    expectReads('fallback', BEHIND + 2 * 3600);
  });

  test('a 32-bit time_t holds the last second of 2038-01-19', () => {
    expectReadings(noted('last second'), LAST_SECOND, parseFloat(noted('private 2038 uptime')));
  });

  test('after it, a 32-bit time_t fails just as on a real clock', () => {
    const answers = (clock: string) =>
      reports<Reading>(noted(`${clock} 2038 i386`))
        .filter(({ call }) => !call.endsWith('_monotonic'))
        .map(({ call, result, seconds }) => ({ call, result, era: Math.round(seconds / 1e5) }));
    expect(answers('private')).toEqual(answers('real'));
    expect(answers('private')).toEqual(
      expect.arrayContaining([
        { call: 'time', result: 'EOVERFLOW', era: expect.anything() },
        { call: 'raw_clock_gettime', result: 'ok', era: Math.round(-LAST_SECOND / 1e5) },
      ]),
    );
  });

  test('a 64-bit time_t goes on', () => {
    expectReads('private 2038', LAST_SECOND + 1000, ['dynamic', 'static']);
    const wide = reports<Reading>(noted('private 2038 i386-time64')).filter(({ call }) =>
      /^(clock_gettime|raw_clock_gettime|gettimeofday|time)$/.test(call),
    );
    expect(wide.map(({ seconds }) => seconds > LAST_SECOND)).toEqual([true, true, true, true]);
  });

  describe.each(CLOCKS)('on a clock that is $name', ({ name }) => {
    test.each(BUILDS)('each wait of the %s build lasts its 300 ms', (build) => {
      expectWaits(`waits ${name} ${build}`, 300);
    });
  });

  test('a timer for which another thread waits expires only when it is due', () => {
    const once = { early: [0, 0], due: [1, 1] };
    expect(reports(noted('timer waiters'))).toEqual([once, once]);
  });

  test('a 64-bit time_t waits after 2038', () => expectWaits('private 2038 waits', 300));

  test.each(BUILDS)('moving the clock ends the waits of the %s build', (build) => {
    expectTimeouts(noted(`retimed ${build}`), 100, SINGLE_WAITS);
  });

  test.each([
    ['wake', 'woken'],
    ['signal', 'EINTR'],
    ['cancel', 'cancelled'],
  ])('%s ends a wait with %s', (action, result) => {
    for (const build of BUILDS) {
      expect(reports<Wait>(noted(`${action} ${build}`))).toMatchObject([{ result }, { result }]);
    }
  });

  test('a wait that a signal restarts keeps its deadline', () => {
    const calls = ['pthread_cond_timedwait', 'futex_lock_pi', 'mq_timedsend'];
    for (const build of BUILDS) expectWaits(`restart ${build}`, 1500, calls);
  });

  test.each(['odd', 'odd i386'])('%s deadlines get the answers of the real clock', (name) => {
    expect(noted(`private ${name}`)).toBe(noted(`native ${name}`));
  });

  test('calls are counted and logged', () => {
    const { programs } = JSON.parse(noted('logged'));
    const altered = (name: string): Record<string, number> =>
      programs.find(({ program }: { program: string }) => program === name).calls.altered;
    expect(altered('known-calls')).toEqual({ clock_gettime: 3, gettimeofday: 5, time: 7 });
    // The 32-bit C library builds the other two calls on clock_gettime.
    expect(Object.values(altered('known-calls-i386-static')).reduce((a, b) => a + b)).toBe(15);
  });

  if (TRY_THE_QUICK_START.includes(guest.name)) {
    test("the README's quick start works", () => {
      expect(noted('quick start').split('\n').at(-1)).toBe(quickStart().lastLine);
    });
  }

  testDates(noted);
  testFiles(noted);
  testRings(noted);
  testWarp(noted);
  testRuntime(noted, guest.append === LOCKED);
  testStarts(guest.name, noted);
  testSetting(noted);

  test('nothing is left running, and the kernel has no complaint', () => {
    expect(noted('left after shutdown')).toBe('');
    expect(noted('kernel messages')).not.toMatch(/BUG|WARNING:|Call Trace|\bstall|lockup/);
  });
}
