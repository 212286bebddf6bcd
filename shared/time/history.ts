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

/** The oldest lines become one that stands at their latest reading, so that nothing grows older. */
export function keepChanges(history: History, count: number): History {
  const [first] = history;
  if (first === undefined || history.length <= count + 1) return history;
  const readings = history
    .slice(0, -count)
    .map(({ line }, index) => readClock(line, history[index + 1]?.fromNs ?? 0n));
  const baseNs = readings.reduce((latest, ns) => (ns > latest ? ns : latest));
  const line = { baseNs, anchorNs: first.fromNs, rate: 0n };
  return [{ fromNs: first.fromNs, line }, ...history.slice(-count)];
}

/** Lines that start no sooner are dropped, as after the real clock has been set back. */
export function withLine(history: History, line: ClockLine, fromNs: bigint): History {
  const longer = [...history.filter((past) => past.fromNs < fromNs), { fromNs, line }];
  return keepChanges(longer, MAX_CHANGES);
}
