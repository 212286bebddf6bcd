/** Times and clocks in the protocol's form, the same from the daemon and without one. */

import { type ClockLine, NORMAL_RATE, NS_PER_SECOND, readClock } from '../clock';
import type { ClockReading } from '../protocol/clocks';
import type { ZonedTime } from '../protocol/common';
import { toInstant } from '../protocol/instant';
import { formatUtcOffset } from './format';
import { inZone, type Zone } from './zone';

export interface Timing {
  readonly state: ClockReading['state'];
  readonly line: ClockLine;
  /** The rate at which it runs, or will when it is resumed. */
  readonly speed: bigint;
}

export function isStopped({ state }: Pick<Timing, 'state'>): boolean {
  return state === 'paused' || state === 'frozen';
}

export function zonedTime(ns: bigint, zone: Zone): ZonedTime {
  const { offsetSeconds } = inZone(ns, zone);
  const wall = toInstant(ns + BigInt(offsetSeconds) * NS_PER_SECOND).slice(0, -1);
  return { utc: toInstant(ns), local: wall + formatUtcOffset(offsetSeconds) };
}

export function clockReading({ state, line, speed }: Timing, realNs: bigint): ClockReading {
  const ns = readClock(line, realNs);
  return {
    state,
    time: toInstant(ns),
    offsetSeconds: Number(ns - realNs) / Number(NS_PER_SECOND),
    speed: Number(speed) / Number(NORMAL_RATE),
  };
}
