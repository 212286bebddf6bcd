/** The lines that a clock has followed, by which the kernel's stamps on files are read. */

import { readClock, type ClockLine } from '../clock';

export interface PastLine {
  /** The real time from which it held. */
  readonly fromNs: bigint;
  readonly line: ClockLine;
}

/** Oldest first, and ending with the present line. Empty for a clock that has only been real. */
export type History = readonly PastLine[];

export const MAX_CHANGES = 1024;

/** The two oldest lines become one that stands at their latest reading, so nothing grows older. */
function forgetOldestChange(history: History): History {
  const [first, second, third] = history;
  if (first === undefined || second === undefined || third === undefined) return history;
  const [one, other] = [readClock(first.line, second.fromNs), readClock(second.line, third.fromNs)];
  const line = { baseNs: one > other ? one : other, anchorNs: first.fromNs, rate: 0n };
  return [{ fromNs: first.fromNs, line }, ...history.slice(2)];
}

/** Lines that start no sooner are dropped, as after the real clock has been set back. */
export function withLine(history: History, line: ClockLine, fromNs: bigint): History {
  const longer = [...history.filter((past) => past.fromNs < fromNs), { fromNs, line }];
  return longer.length > MAX_CHANGES + 1 ? forgetOldestChange(longer) : longer;
}
