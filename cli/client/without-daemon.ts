/** The answers that need no daemon. With none running, this process has the real time. */

import { NS_PER_MS, REAL_TIME } from '../../shared/clock';
import type { ResultOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import { parseClock } from '../../shared/time/parse';
import { changedTimes, clockReading, timingAfter, zonedTime } from '../../shared/time/readings';
import { type Now, resolveClock } from '../../shared/time/resolve';
import { openZone } from '../../shared/time/zone';

export function realNow(timeZone: string): Now {
  return { realNs: BigInt(Date.now()) * NS_PER_MS, zone: openZone(timeZone) };
}

export function now(timeZone: string): ResultOf<'now'> {
  const { realNs, zone } = realNow(timeZone);
  return { time: zonedTime(realNs, zone), realTime: zonedTime(realNs, zone), clock: null };
}

export function parse(words: readonly string[], timeZone: string): ResultOf<'parse'> {
  const spec = parseClock(words);
  if (spec.kind === 'named' || spec.kind === 'pause' || spec.kind === 'resume') {
    const cause = 'There is no such clock, since HourGlass is not enabled.';
    throw new Refusal('not-running', cause, 'Run "hourglass enable" as root.');
  }
  const { realNs, zone } = realNow(timeZone);
  const { line, notes } = resolveClock(spec, { realNs, zone });
  return {
    ...changedTimes(REAL_TIME, line, realNs, zone),
    warnings: [...notes],
    clock: clockReading(timingAfter(spec, line), realNs),
  };
}
