/** Clocks and times as the protocol shows them. */

import { NORMAL_RATE, NS_PER_SECOND, readClock } from '../../shared/clock';
import type { ClockId } from '../../shared/precedence';
import type { ClockReading, ClockReport, NamedClockReport } from '../../shared/protocol/clocks';
import type { Warning, ZonedTime } from '../../shared/protocol/common';
import { toInstant } from '../../shared/protocol/instant';
import { formatUtcOffset } from '../../shared/time/format';
import type { Now } from '../../shared/time/resolve';
import { inZone, type Zone } from '../../shared/time/zone';
import { describeOrigin, type Clock, type NamedClock } from '../clocks/clock';
import type { Retiming, Timing } from '../clocks/timing';
import type { Context } from '../context';
import { realNowNs } from '../host/real-time';
import type { Governor } from '../processes/governor';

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

export interface ChangeReport {
  realTime: string;
  before: ZonedTime;
  after: ZonedTime;
  warnings: Warning[];
}

/** Both times are read at the instant at which the change took effect. */
export function changeReport(
  before: Timing,
  change: Retiming,
  now: Now,
  ...more: Warning[]
): ChangeReport {
  const realNs = change.earlierLine ? change.timing.line.anchorNs : now.realNs;
  return {
    realTime: toInstant(realNs),
    before: zonedTime(readClock(before.line, realNs), now.zone),
    after: zonedTime(readClock(change.timing.line, realNs), now.zone),
    warnings: [...change.warnings, ...more],
  };
}

/** Reports any number of clocks at one instant. */
export class ClockReporter {
  readonly realNs = realNowNs();
  private readonly counts: ReadonlyMap<ClockId, number>;

  constructor(
    private readonly context: Context,
    governor: Governor | undefined,
  ) {
    governor?.plane.drain();
    this.counts = governor?.table.countByClock() ?? new Map();
  }

  clock({ id, origin, setting, setterUid }: Clock): ClockReport {
    const { book, names } = this.context;
    return {
      id,
      source: origin.source,
      origin: describeOrigin(origin),
      definition: setting.definition,
      name: setting.name ?? null,
      owner: names.user(setterUid),
      ...clockReading(book.timingAt(id), this.realNs),
      processCount: this.counts.get(id) ?? 0,
    };
  }

  clockById(id: ClockId): ClockReport | null {
    const clock = this.context.book.get(id);
    return clock === undefined ? null : this.clock(clock);
  }

  named({ name, definition, timing, ownerUid }: NamedClock): NamedClockReport {
    const owner = this.context.names.user(ownerUid);
    const processCount = this.readersOf(name);
    return { name, definition, owner, ...clockReading(timing, this.realNs), processCount };
  }

  readersOf(name: string): number {
    const followers = this.context.book.followersOf(name);
    return followers.reduce((sum, { id }) => sum + (this.counts.get(id) ?? 0), 0);
  }
}
