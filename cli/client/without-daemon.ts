/** The answers that need no daemon. With none running, this process has the real time. */

import { NS_PER_MS, NORMAL_RATE, NS_PER_SECOND, readClock } from '../../shared/clock';
import type { ZonedTime } from '../../shared/protocol/common';
import { toInstant } from '../../shared/protocol/instant';
import type { ResultOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import { formatUtcOffset } from '../../shared/time/format';
import { parseClock } from '../../shared/time/parse';
import { type Now, resolveClock } from '../../shared/time/resolve';
import { inZone, openZone, type Zone } from '../../shared/time/zone';

export function ownNow(timeZone: string): Now {
  return { realNs: BigInt(Date.now()) * NS_PER_MS, zone: openZone(timeZone) };
}

function zoned(ns: bigint, zone: Zone): ZonedTime {
  const { offsetSeconds } = inZone(ns, zone);
  const wall = toInstant(ns + BigInt(offsetSeconds) * NS_PER_SECOND).slice(0, -1);
  return { utc: toInstant(ns), local: wall + formatUtcOffset(offsetSeconds) };
}

export function now(timeZone: string): ResultOf<'now'> {
  const { realNs, zone } = ownNow(timeZone);
  return { time: zoned(realNs, zone), realTime: zoned(realNs, zone), clock: null };
}

export function parse(words: readonly string[], timeZone: string): ResultOf<'parse'> {
  const spec = parseClock(words);
  if (spec.kind === 'named' || spec.kind === 'pause' || spec.kind === 'resume') {
    const cause = 'There is no such clock, since HourGlass is not enabled.';
    throw new Refusal('not-running', cause, 'Run "hourglass enable" as root.');
  }
  const { realNs, zone } = ownNow(timeZone);
  const { line, notes } = resolveClock(spec, { realNs, zone });
  const ns = readClock(line, realNs);
  return {
    realTime: toInstant(realNs),
    before: zoned(realNs, zone),
    after: zoned(ns, zone),
    warnings: [...notes],
    clock: {
      state: spec.kind === 'original' ? 'real' : line.rate === 0n ? 'frozen' : 'running',
      time: toInstant(ns),
      offsetSeconds: Number(ns - realNs) / 1e9,
      speed: Number(line.rate || NORMAL_RATE) / Number(NORMAL_RATE),
    },
  };
}
