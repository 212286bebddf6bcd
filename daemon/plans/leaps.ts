/** Takes the leaps that idle clocks have made into the book. */

import type { ClockId } from '../../shared/precedence';
import type { History } from '../../shared/time/history';
import { withLeaps } from '../../shared/time/leaps';
import type { Timing } from '../../shared/time/readings';
import type { ClockBook } from '../clocks/book';
import type { TimelineId } from '../clocks/timelines';
import type { Plan } from './plan';

/** One clock stands for all that share its timeline. */
export function idleClocks(book: ClockBook): Map<TimelineId, ClockId> {
  const idle = [...book.tables().clocks.values()].filter((clock) => clock.leaps);
  return new Map(idle.map(({ timeline, id }) => [timeline, id]));
}

/** `pinned` has the starts of the lines on which pins were made. */
export function planLeaps(
  book: ClockBook,
  leaps: ReadonlyMap<TimelineId, History>,
  pinned: ReadonlySet<bigint>,
): Plan {
  const after = (timing: Timing | undefined, timeline: TimelineId | undefined): Timing[] => {
    const made = (timeline && leaps.get(timeline)) || [];
    const line = made.at(-1)?.line;
    if (timing === undefined || line === undefined) return [];
    return [{ ...timing, line, history: withLeaps(timing.history, made, pinned) }];
  };
  const clocks = book.all().flatMap((clock) => {
    const { definition, timing: before } = clock.setting;
    return after(before, clock.timeline).map((timing) => ({
      ...clock,
      setting: { definition, timing },
    }));
  });
  const named = book
    .allNamed()
    .flatMap((clock) =>
      after(clock.timing, clock.timeline).map((timing) => ({ ...clock, timing })),
    );
  return { book: book.withClocks(clocks).withNamed(named) };
}
