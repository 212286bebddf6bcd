/** Clocks and times as the protocol shows them. */

import type { ClockId } from '../../shared/precedence';
import type { ClockReport, NamedClockReport } from '../../shared/protocol/clocks';
import type { Warning } from '../../shared/protocol/common';
import { changedTimes, clockReading, type ChangedTimes } from '../../shared/time/readings';
import { describeOrigin, type Clock, type NamedClock } from '../clocks/clock';
import type { TimeChange } from '../clocks/timing';
import type { Situation } from '../plans/plan';

export interface ChangeReport extends ChangedTimes {
  warnings: Warning[];
}

/** Both times are read at the instant at which the change took effect. */
export function changeReport(change: TimeChange, ...more: Warning[]): ChangeReport {
  const { before, now } = change;
  const realNs = change.earlierLine ? change.timing.line.anchorNs : now.realNs;
  return {
    ...changedTimes(before.line, change.timing.line, realNs, now.zone),
    warnings: [...change.warnings, ...more],
  };
}

/** Reports any number of clocks at one instant. */
export class ClockReporter {
  private readonly counts: ReadonlyMap<ClockId, number>;

  constructor(
    private readonly situation: Omit<Situation, 'pidsInCgroup'>,
    readonly realNs: bigint,
  ) {
    this.counts = situation.table.countByClock();
  }

  clock({ id, origin, setting, setterUid }: Clock): ClockReport {
    return {
      id,
      source: origin.source,
      origin: describeOrigin(origin),
      definition: setting.definition,
      name: setting.name ?? null,
      owner: this.situation.user(setterUid),
      ...clockReading(this.situation.book.timingAt(id), this.realNs),
      processCount: this.counts.get(id) ?? 0,
    };
  }

  clockById(id: ClockId): ClockReport | null {
    const clock = this.situation.book.get(id);
    return clock === undefined ? null : this.clock(clock);
  }

  named({ name, definition, timing, ownerUid }: NamedClock): NamedClockReport {
    const owner = this.situation.user(ownerUid);
    const processCount = this.situation.book.readersOf(name, this.counts);
    return { name, definition, owner, ...clockReading(timing, this.realNs), processCount };
  }
}
