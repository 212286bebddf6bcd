/** Reads and judges the reports of hourglass-probe, from a sandbox or from a guest. */

import { release } from 'node:os';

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
  /** By how much the machine delayed a row of monotonic sleeps meanwhile. */
  controlLateMs: number;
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
  'futex_wait',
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

export function hasFutexWait(kernel = release()): boolean {
  return kernel.localeCompare('6.7', 'en', { numeric: true }) >= 0;
}

/** Without futex_wait where the kernel lacks it; other tests check that it is served elsewhere. */
function waitsMade(output: string): Wait[] {
  return reports<Wait>(output).filter(
    ({ call, result }) => call !== 'futex_wait' || result !== 'unavailable',
  );
}

/** For waits that something else ends. The probe reports one that outlives its limit as `hung`. */
export function expectTimeouts(
  output: string,
  leastMs: number,
  calls = WAITS,
  { stopped = false } = {},
): void {
  expect([...new Set(reports<Wait>(output).map(({ call }) => call))]).toEqual(calls);
  const waits = waitsMade(output);
  expect(
    waits.filter(
      (wait) => wait.result !== 'timeout' || wait.elapsedMs < leastMs || wait.deadlineChanged,
    ),
  ).toEqual([]);
  // A SIGSTOP from the test interrupts sigwaitinfo, on any clock.
  if (!stopped) expect(waits.filter((wait) => wait.strayInterrupts > 0)).toEqual([]);
}

/**
 * For waits of a known length. One at half the right speed is too long, unless the machine was so
 * busy that the control was late too.
 */
export function expectLengths(
  output: string,
  ms: number,
  calls = WAITS,
  { stopped = false, slackMs = 200 } = {},
): void {
  expectTimeouts(output, ms, calls, { stopped });
  const mostMs = ({ controlLateMs }: Wait) => 1.25 * ms + slackMs + 3 * controlLateMs;
  expect(waitsMade(output).filter((wait) => wait.elapsedMs > mostMs(wait))).toEqual([]);
}

/** How each wait ended, without its timing, to compare with a run on the real clock. */
export function endings(output: string) {
  const waits = reports<Wait>(output);
  expect(waits.length).toBeGreaterThan(0);
  return waits.map(({ elapsedMs, controlLateMs, ...ending }) => ending);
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
