/** The one clock model: `private = base + rate × (real − anchor)`, in nanoseconds since 1970. */

export const NS_PER_SECOND = 1_000_000_000n;
export const NS_PER_MS = 1_000_000n;

/** Rates are whole billionths, so that the runtime and this file compute the same time. */
export const NORMAL_RATE = 1_000_000_000n;
export const MAX_RATE = 1_000_000n * NORMAL_RATE;

/** What becomes of the times of files: docs/file-times.md. */
export const FILES_CHOICES = ['follow', 'real', 'shift'] as const;
export type FilesChoice = (typeof FILES_CHOICES)[number];
export const DEFAULT_FILES: FilesChoice = 'follow';

/**
 * A warped clock takes the monotonic clocks and every wait with it: at its line's rate, or also in
 * leaps whenever all its threads are idle.
 */
export type Warp = 'rate' | 'idle';

export interface ClockLine {
  readonly baseNs: bigint;
  readonly anchorNs: bigint;
  /** Private nanoseconds per real second: 0 is frozen, NORMAL_RATE keeps pace. */
  readonly rate: bigint;
}

export const REAL_TIME: ClockLine = { baseNs: 0n, anchorNs: 0n, rate: NORMAL_RATE };

/** What the line reads at a real instant. */
export function readClock(line: ClockLine, realNs: bigint): bigint {
  return offsetAtEpochNs(line) + (realNs * line.rate) / NORMAL_RATE;
}

/** The line's value at real time zero: the form in which the runtime reads it. */
export function offsetAtEpochNs(line: ClockLine): bigint {
  return line.baseNs - (line.anchorNs * line.rate) / NORMAL_RATE;
}

/** The line that meets this one at a real instant and goes on at another rate. */
export function withRate(line: ClockLine, rate: bigint, realNs: bigint): ClockLine {
  return { baseNs: readClock(line, realNs), anchorNs: realNs, rate };
}
