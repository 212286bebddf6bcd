/** From the words of a `<clock>` to what a clock is set to. */

import type { Warning } from '../../shared/protocol/common';
import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { describeClock } from '../../shared/time/describe';
import type { Now } from '../../shared/time/resolve';
import type { ClockSpec } from '../../shared/time/spec';
import type { ClockBook } from './book';
import type { Setting } from './clock';
import { isPace, retime, type Retiming, type Timing } from './timing';

export interface NewSetting extends Retiming {
  readonly setting: Setting;
}

export interface Starting {
  readonly setterUid: number;
  readonly now: Now;
  /** What `delta`, `pause`, `resume` and a lone `speed` start from. */
  readonly current: Timing;
  /** The named clock that `current` comes from. */
  readonly currentName?: string;
  /** How many processes may have to be told of a change of pace. */
  readonly processCount?: number;
}

export function resolveSetting(spec: ClockSpec, from: Starting, book: ClockBook): NewSetting {
  const definition = describeClock(spec);
  if (spec.kind === 'named') {
    const { name, timing, ownerUid } = book.named(spec.name);
    const mayFollow = [0, from.setterUid].includes(ownerUid) || from.setterUid === 0;
    if (mayFollow || book.tables().allowSetuid)
      return { setting: { definition, name }, timing, warnings: [] };
    throw new Refusal(
      'not-permitted',
      `Permission denied: the clock ${quoted(name)} belongs to another user, and reaches only their processes.`,
      "Use a clock of your own, or one of root's.",
    );
  }
  const change = retime(spec, from.current, from.now, from.processCount);
  const warnings: Warning[] = [...change.warnings];
  if (isPace(spec) && from.currentName !== undefined) {
    const message = `This leaves the named clock ${quoted(from.currentName)}, which runs on as it was; "hourglass clocks" changes that one.`;
    warnings.push({ code: 'left-named-clock', message });
  }
  return { ...change, warnings, setting: { definition, timing: change.timing } };
}

/** The starting point that a clock gives, or the real time where there is none. */
export function startingFrom(
  id: number,
  book: ClockBook,
): Pick<Starting, 'current' | 'currentName'> {
  return { current: book.timingAt(id), currentName: book.get(id)?.setting.name };
}
