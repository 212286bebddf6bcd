/** From the words of a `<clock>` to what a clock is set to. */

import type { ClockId } from '../../shared/precedence';
import { quoted } from '../../shared/text/printable';
import { describeClock } from '../../shared/time/describe';
import type { Now } from '../../shared/time/resolve';
import type { ClockSpec } from '../../shared/time/spec';
import type { Timing } from '../../shared/time/readings';
import { mayChange, notPermitted, type Caller } from '../processes/caller';
import type { ClockBook } from './book';
import type { Setting } from './clock';
import { isPace, retime, type TimeChange } from './timing';

export interface NewSetting extends TimeChange {
  readonly setting: Setting;
}

export interface SettingRequest {
  readonly spec: ClockSpec;
  readonly caller: Caller;
  readonly readNow: () => Now;
  /** The clock from which `delta`, `pause`, `resume` and a lone `speed` start. */
  readonly currentId: ClockId;
  /** How many processes may have to be told of a change of pace. */
  readonly processCount?: number;
}

function followNamed(name: string, setterUid: number, book: ClockBook): Timing {
  const { timing, ownerUid } = book.named(name);
  if (ownerUid === 0 || mayChange(setterUid, ownerUid) || book.tables().allowSetuid) return timing;
  throw notPermitted(
    `the clock ${quoted(name)} belongs to another user, and reaches only their processes`,
    "Use a clock of your own, or one of root's.",
  );
}

/** What the words would give, as `parse` shows it. */
export function previewSetting(book: ClockBook, request: SettingRequest): NewSetting {
  const { spec, caller, currentId, processCount } = request;
  const now = request.readNow();
  const definition = describeClock(spec);
  const before = book.timingAt(currentId);
  if (spec.kind === 'named') {
    const timing = followNamed(spec.name, caller.uid, book);
    return { setting: { definition, name: spec.name }, timing, before, now, warnings: [] };
  }
  const change = retime(spec, before, now, processCount);
  return { ...change, before, now, setting: { definition, timing: change.timing } };
}

/**
 * The same, for processes that will be put on it. A change of pace takes them off a named clock.
 */
export function resolveSetting(book: ClockBook, request: SettingRequest): NewSetting {
  const change = previewSetting(book, request);
  const name = book.get(request.currentId)?.setting.name;
  if (!isPace(request.spec) || name === undefined) return change;
  const message = `This leaves the named clock ${quoted(name)}, which runs on as it was; "hourglass clocks" changes that one.`;
  return { ...change, warnings: [...change.warnings, { code: 'left-named-clock', message }] };
}
