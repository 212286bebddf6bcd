/** Times and clocks in the protocol's form, the same from the daemon and without one. */

import { DEFAULT_FILES, NORMAL_RATE, NS_PER_SECOND, readClock } from '../clock';
import type { ClockLine, FilesChoice, Warp } from '../clock';
import type { ClockReading } from '../protocol/clocks';
import type { ZonedTime } from '../protocol/common';
import { toInstant } from '../protocol/instant';
import { formatUtcOffset } from './format';
import type { History } from './history';
import type { LineSpec } from './spec';
import { inZone, type Zone } from './zone';

export interface Timing {
  readonly state: ClockReading['state'];
  readonly line: ClockLine;
  /** The rate at which it runs, or will when it is resumed. */
  readonly speed: bigint;
  readonly warp?: Warp;
  readonly files: FilesChoice;
  readonly history: History;
}

export type PresentTiming = Omit<Timing, 'history'>;

export function isStopped({ state }: Pick<Timing, 'state'>): boolean {
  return state === 'paused' || state === 'frozen';
}

/** How a clock runs once `spec` has given it this line. */
export function timingAfter(spec: LineSpec, line: ClockLine): PresentTiming {
  const { kind, files = DEFAULT_FILES } = spec;
  if (kind === 'absolute') return { state: 'frozen', line, speed: NORMAL_RATE, files };
  const warp = 'warp' in spec ? spec.warp : undefined;
  return { state: kind === 'original' ? 'real' : 'running', line, speed: line.rate, warp, files };
}

export function zonedTime(ns: bigint, zone: Zone): ZonedTime {
  const { offsetSeconds } = inZone(ns, zone);
  const wall = toInstant(ns + BigInt(offsetSeconds) * NS_PER_SECOND).slice(0, -1);
  return { utc: toInstant(ns), local: wall + formatUtcOffset(offsetSeconds) };
}

export interface ChangedTimes {
  realTime: string;
  before: ZonedTime;
  after: ZonedTime;
}

/** What the former line and the new one read at one real instant. */
export function changedTimes(
  before: ClockLine,
  after: ClockLine,
  realNs: bigint,
  zone: Zone,
): ChangedTimes {
  return {
    realTime: toInstant(realNs),
    before: zonedTime(readClock(before, realNs), zone),
    after: zonedTime(readClock(after, realNs), zone),
  };
}

export function clockReading(timing: PresentTiming, realNs: bigint): ClockReading {
  const { state, line, warp = null, files } = timing;
  const speed = Number(timing.speed) / Number(NORMAL_RATE);
  const ns = readClock(line, realNs);
  return {
    state,
    time: toInstant(ns),
    offsetSeconds: Number(ns - realNs) / Number(NS_PER_SECOND),
    speed,
    warp: warp === 'rate' ? speed : warp,
    files: state === 'real' ? 'real' : files,
  };
}
