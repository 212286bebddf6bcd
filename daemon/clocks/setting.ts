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

export function following(spec: Extract<ClockSpec, { kind: 'named' }>): Setting {
  const { name, files } = spec;
  return { definition: describeClock(spec), name, ...(files && { files }) };
}

/** A choice for files alone is no reason to leave a named clock. */
function keepingName(spec: ClockSpec, name: string | undefined): ClockSpec {
  return spec.kind === 'files' && name !== undefined ? { ...spec, kind: 'named', name } : spec;
}

/** What the words would give, as `parse` shows it. */
export function previewSetting(book: ClockBook, request: SettingRequest): NewSetting {
  const { caller, currentId, processCount } = request;
  const spec = keepingName(request.spec, book.get(currentId)?.setting.name);
  const now = request.readNow();
  const before = book.timingAt(currentId);
  if (spec.kind === 'named') {
    const named = followNamed(spec.name, caller.uid, book);
    const timing = { ...named, files: spec.files ?? named.files };
    return { setting: following(spec), timing, before, now, warnings: [] };
  }
  const change = retime(spec, before, now, processCount);
  const setting = { definition: describeClock(spec), timing: change.timing };
  return { ...change, before, now, setting };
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
