/** Plans what a program's `clock_settime`, or a call like it, does to the clock that it reads. */

import { readClock } from '../../shared/clock';
import { describeClock } from '../../shared/time/describe';
import { isStopped, type Timing } from '../../shared/time/readings';
import { resolveClock } from '../../shared/time/resolve';
import type { LineSpec } from '../../shared/time/spec';
import { UTC } from '../../shared/time/zone';
import type { ClockBook } from '../clocks/book';
import type { Clock } from '../clocks/clock';
import { jump } from '../clocks/jump';
import { mayChange, notPermitted } from '../processes/caller';
import type { ClockWrite } from '../processes/events';
import type { Plan } from './plan';

/** The other writes have no effect, and only tell the caller whether it could make one. */
export function movesClock({ action }: ClockWrite): boolean {
  return action === 'set-time' || action === 'step-time';
}

function ownerOf({ setting, setterUid }: Clock, book: ClockBook): number {
  return setting.name === undefined ? setterUid : book.named(setting.name).ownerUid;
}

/** Gives the caller's clock, if it may change that. */
export function requireWritable(book: ClockBook, write: ClockWrite): Clock {
  const { caller, clockId, capable, contained } = write;
  const clock = book.get(clockId);
  if (clock === undefined || !book.isPrivate(clockId)) {
    throw notPermitted('the process has left its clock');
  }
  // Whoever could move the real clock could move every running clock with it.
  if (capable) return clock;
  if (contained && caller.uid === 0) throw notPermitted('root in a container needs CAP_SYS_TIME');
  if (mayChange(caller.uid, ownerOf(clock, book))) return clock;
  throw notPermitted('the clock belongs to another user');
}

/** The words that would have given the clock its new time. Refuses a time that no words give. */
function definitionOf(timing: Timing, ns: bigint, realNs: bigint): string {
  const moment = { kind: 'epoch', ns } as const;
  const spec: LineSpec = isStopped(timing)
    ? { kind: 'absolute', moment }
    : { kind: 'relative', moment, rate: timing.speed, warp: timing.warp };
  resolveClock(spec, { realNs, zone: UTC });
  return describeClock(spec);
}

/** For a write that `movesClock`. */
export function planWrite(book: ClockBook, write: ClockWrite, nowNs: bigint): Plan {
  const clock = requireWritable(book, write);
  const before = book.timingAt(clock.id);
  const fromNs = write.action === 'step-time' ? readClock(before.line, write.realNs) : 0n;
  const ns = fromNs + write.ns;
  const definition = definitionOf(before, ns, nowNs);
  const setting = { definition, timing: jump(before, ns, write.realNs, nowNs) };
  const { name } = clock.setting;
  if (name === undefined) return { book: book.withClocks([{ ...clock, setting }]) };
  return { book: book.withNamed([{ ...book.named(name), ...setting }]) };
}
