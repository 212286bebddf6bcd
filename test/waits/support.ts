/** Reads and judges the reports of hourglass-probe, from a sandbox or from a guest. */

import type { Sandbox } from '../harness';
import { status } from '../precedence/support';

export interface Reading {
  call: string;
  result: string;
  seconds: number;
  nanoseconds: number;
}

export interface Wait {
  call: string;
  result: string;
  elapsedMs: number;
  deadlineChanged: boolean;
  signals: number;
  strayInterrupts: number;
}

const TEN_YEARS = 3652 * 86_400;
const now = Math.floor(Date.now() / 1000);

/** Ten years ahead, or as near to that as a 32-bit time_t and MariaDB can go. */
export const AHEAD = Math.min(now + TEN_YEARS, Date.UTC(2038, 0, 1) / 1000);
export const BEHIND = now - TEN_YEARS;
export const FROZEN = Date.UTC(2020, 1, 29) / 1000;

export const CLOCKS = [
  { name: 'ahead', words: `@${AHEAD}`, start: AHEAD },
  { name: 'behind', words: `@${BEHIND}`, start: BEHIND },
  { name: 'frozen', words: `absolute @${FROZEN}`, start: FROZEN },
];

/** Every wait on the wall clock that the coverage page promises. */
export const WAITS = [
  'pthread_cond_timedwait',
  'sem_timedwait',
  'pthread_mutex_timedlock',
  'pthread_mutex_timedlock_pi',
  'pthread_rwlock_timedrdlock',
  'pthread_rwlock_timedwrlock',
  'pthread_timedjoin_np',
  'futex_wait_bitset',
  'futex_lock_pi',
  'futex_lock_pi2',
  'futex_wait_requeue_pi',
  'futex_waitv',
  'clock_nanosleep',
  'clock_nanosleep_tai',
  'timerfd_settime',
  'timerfd_settime_periodic',
  'timerfd_settime_disarm',
  'timer_settime',
  'timer_settime_tai',
  'timer_settime_periodic',
  'timer_settime_disarm',
  'mq_timedsend',
  'mq_timedreceive',
];

/** Those that end at their deadline, and not an interval or a sleep later. */
export const SINGLE_WAITS = WAITS.filter((call) => !/_(periodic|disarm)$/.test(call));

export function reports<Report>(output: string): Report[] {
  const lines = output.split('\n').filter((line) => line.startsWith('{'));
  return lines.map((line) => JSON.parse(line));
}

/** The probe reports a wait that outlives its limit as `hung`, so no upper bound is needed here. */
export function expectTimeouts(
  output: string,
  leastMs: number,
  calls = WAITS,
  { stopped = false } = {},
): void {
  const waits = reports<Wait>(output);
  expect([...new Set(waits.map(({ call }) => call))]).toEqual(calls);
  expect(
    waits.filter(
      (wait) => wait.result !== 'timeout' || wait.elapsedMs < leastMs || wait.deadlineChanged,
    ),
  ).toEqual([]);
  // A stop of the process interrupts sigwaitinfo, on any clock.
  if (!stopped) expect(waits.filter((wait) => wait.strayInterrupts > 0)).toEqual([]);
}

export const countedAStop = async (sandbox: Sandbox): Promise<boolean> =>
  (await status(sandbox)).health.visibleStops > 0;

const showsAStop = (output: string) =>
  reports<Wait>(output).some((wait) => wait.strayInterrupts > 0);

/** On rare occasions the gate loses the race to hide a stop. Status must then say so. */
export async function expectTimeoutsIn(
  sandbox: Sandbox,
  output: string,
  leastMs: number,
  calls = WAITS,
  { stopped = false } = {},
): Promise<void> {
  stopped ||= showsAStop(output) && (await countedAStop(sandbox));
  expectTimeouts(output, leastMs, calls, { stopped });
}

/** How each wait ended, without its timing, to compare with a run on the real clock. */
export async function endings(sandbox: Sandbox, output: string) {
  if (showsAStop(output)) expect(await countedAStop(sandbox)).toBe(true);
  const waits = reports<Wait>(output);
  expect(waits.length).toBeGreaterThan(0);
  return waits.map(({ elapsedMs, strayInterrupts, ...ending }) => ending);
}

/** A clock that was shifted twice, or not at all, is years out. */
export function expectReadings(output: string, start: number, uptimeSeconds: number): void {
  const readings = reports<Reading>(output).filter(
    // Only a machine with a hardware clock has the alarm clock.
    ({ call, result }) => call !== 'clock_gettime_alarm' || result !== 'EINVAL',
  );
  expect(readings.length).toBeGreaterThanOrEqual(13);
  const wrong = readings.filter(({ call, result, seconds }) => {
    const expected = call.endsWith('_monotonic') ? uptimeSeconds : start;
    return result !== 'ok' || Math.abs(seconds - expected) > 600;
  });
  expect(wrong).toEqual([]);
}

/** For a sandbox's shell. */
export function probe(sandbox: { checkout: string }, build = 'dynamic'): string {
  return `${sandbox.checkout}/build/lib/hourglass-probe-${build}`;
}
