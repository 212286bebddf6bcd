/**
 * Waiting in real time. On a warped clock Node's own timers fire at once, or never, and under
 * `warp idle` each is a deadline to which the whole clock may leap.
 */

import type { Socket } from 'node:net';
import { addon } from './addon';

export type Cancel = () => void;

/** Holds up the event loop. */
export function sleepBlocking(ms: number): void {
  addon().wait(-1, 0, ms);
}

/** Undefined where there is no room for a thread, or the caller's Node allows no addon. */
function openAlarm(ms: number): number | undefined {
  try {
    const fd = addon().alarm(ms);
    return fd < 0 ? undefined : fd;
  } catch {
    return undefined;
  }
}

/** As `setTimeout`. */
export async function afterRealTime(ms: number, action: () => void): Promise<Cancel> {
  const net = await import('node:net');
  const fd = openAlarm(ms);
  if (fd === undefined) {
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  }
  const alarm: Socket = new net.Socket({ fd, readable: true, writable: false });
  alarm.on('end', action).resume();
  return () => alarm.destroy();
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => void afterRealTime(ms, resolve));
}

/** Gives the work's outcome, and calls `giveUp` if that takes too long. */
export async function within<Result>(
  ms: number,
  work: Promise<Result>,
  giveUp: () => void,
): Promise<Result> {
  const timer = afterRealTime(ms, giveUp);
  try {
    return await work;
  } finally {
    (await timer)();
  }
}
