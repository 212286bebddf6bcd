/** Cases that need care even with no clock. A name stands for every case that starts with it. */

import type { Pool } from './pools';

const POOLS: readonly [Pool, string][] = [
  // A user's message queues share one quota, which holds nine of the default size.
  ['queues', 'posix/mq_'],
  // These keep a CPU busy for a second, or start hundreds of threads, and would delay the sleepers.
  [
    'busy',
    `posix/clock/1-1 posix/clock_gettime/4-1 posix/clock_getcpuclockid/1-1
    posix/pthread_cond_broadcast/1-2`,
  ],
  // These fail if they wake a few milliseconds late.
  ['alone', 'posix/timer_gettime/1-3 posix/timer_getoverrun/2-3'],
  // This gives another thread only 100 microseconds in which to run.
  ['alone', 'posix/pthread_cond_signal/1-1'],
];

const SIGNAL_BEFORE_SLEEP = "the child's signal may come before the sleep that it should end";
const EARLY_SIGNAL = 'one thread sends signals while another is still installing the handlers';

/** These are run and shown, but neither counted nor compared. */
const UNSTABLE: Readonly<Record<string, string>> = {
  'posix/pthread_barrier_wait/6-1':
    'it waits on an uninitialized barrier, so old stack contents decide',
  'posix/pthread_detach/4-3':
    'it hangs if its last signal comes after the last thread that takes it',
  'posix/mq_send/5-1': SIGNAL_BEFORE_SLEEP,
  'posix/mq_timedsend/5-1': SIGNAL_BEFORE_SLEEP,
  'posix/mq_timedreceive/5-2':
    'it checks a precise deadline with time(), which lags by up to a tick',
  'posix/pthread_cond_init/1-3': 'it counts on a yield to let its other processes run',
  'posix/pthread_cond_init/4-2': EARLY_SIGNAL,
  'posix/pthread_mutex_init/5-3': EARLY_SIGNAL,
  'posix/pthread_mutex_lock/3-1': EARLY_SIGNAL,
};

export function specialPool(name: string): Pool | undefined {
  return POOLS.find(([, starts]) =>
    starts.split(/\s+/).some((start) => name.startsWith(start)),
  )?.[0];
}

export function whyUnstable(name: string): string | undefined {
  return UNSTABLE[name];
}
