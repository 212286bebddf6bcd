/** A pin makes one stamp on a file read as one private time: see native/abi/pins.h. */

import type { Timing } from '../../shared/time/readings';

export interface Pin {
  readonly stampNs: bigint;
  readonly timeNs: bigint;
  /** When it was made, and the start of the line that its maker was on. */
  readonly madeNs: bigint;
  readonly lineNs: bigint;
  /** Who asked for it. */
  readonly uid: number;
}

/** By the birth of the history in which they hold. */
export type PinsByBirth = ReadonlyMap<bigint, readonly Pin[]>;

/** For `files shift`, which a follower may choose, a history begins anew with its present line. */
export function birthsOf(timings: readonly Timing[]): Set<bigint> {
  const ends = timings.flatMap(({ history }) => [history[0], history.at(-1)]);
  return new Set(ends.flatMap((past) => past?.fromNs ?? []));
}
