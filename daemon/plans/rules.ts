/** Plans the loading of rules, each with a clock, and `config reevaluate`. */

import { NO_CLOCK } from '../../shared/precedence';
import type { Problem } from '../../shared/protocol/common';
import type { Rule } from '../../shared/rules/rule';
import { quoted } from '../../shared/text/printable';
import { describeClock } from '../../shared/time/describe';
import type { Now } from '../../shared/time/resolve';
import type { ClockBook } from '../clocks/book';
import type { Clock, RuleOrigin, Setting } from '../clocks/clock';
import { ROOT_SETTER } from '../clocks/setter';
import { following } from '../clocks/setting';
import { REAL_TIMING, retime } from '../clocks/timing';
import type { Plan } from './plan';
import { rulesRevision } from './revisions';

export interface RuleFile {
  /** Null when the default file does not exist. */
  readonly file: string | null;
  readonly rules: readonly Rule[];
  /** When it was read. */
  readonly now: Now;
  readonly warnings: readonly Problem[];
}

export interface RulesPlan extends Plan {
  readonly warnings: Problem[];
}

function namedClockWarnings({ clock, line, uid }: Rule, file: string, book: ClockBook): Problem[] {
  if (clock.kind !== 'named') return [];
  const ownerUid = book.contents.namedClocks.get(clock.name)?.ownerUid;
  if (ownerUid === undefined) {
    const message = `There is no clock named ${quoted(clock.name)}. This rule gives none until "hourglass clocks create" makes it.`;
    return [{ file, line, code: 'no-such-clock', message }];
  }
  const message = `The clock ${quoted(clock.name)} belongs to UID ${ownerUid}, so this rule reaches only that user's processes.`;
  return ownerUid === 0 || ownerUid === uid ? [] : [{ file, line, code: 'users-clock', message }];
}

function startClock({ clock }: Rule, now: Now): Setting {
  return clock.kind === 'named'
    ? following(clock)
    : { definition: describeClock(clock), timing: retime(clock, REAL_TIMING, now).timing };
}

/**
 * A rule that was loaded already keeps its clock. The others' clocks stay while processes read
 * them.
 */
export function planRules(book: ClockBook, read: RuleFile, loadedAtNs: bigint): RulesPlan {
  const { file, rules, now, warnings } = read;
  if (file === null) return { book: book.with({ ruleSet: null }), warnings: [] };
  const loaded = new Map(book.rules().map((clock) => [clock.origin.key, clock]));
  let { nextClockId } = book.contents;
  const clocks = rules.map((rule): Clock => {
    const { line, text, key, inherit, program, uid, gid, euid, egid, always } = rule;
    const pattern = { program, uid, gid, euid, egid, always };
    const origin: RuleOrigin = { source: 'rule', file, line, text, key, pattern, inherit };
    const kept = loaded.get(key);
    if (kept !== undefined) return { ...kept, origin };
    const setting = startClock(rule, now);
    return { id: nextClockId++, origin, setting, ...ROOT_SETTER, outerId: NO_CLOCK };
  });
  const ruleSet = { file, loadedAtNs, clockIds: clocks.map(({ id }) => id) };
  return {
    book: book.withClocks(clocks).with({ ruleSet }),
    warnings: [...warnings, ...rules.flatMap((rule) => namedClockWarnings(rule, file, book))],
  };
}

export function planReevaluate(book: ClockBook): Plan {
  return { book, revision: rulesRevision(book) };
}
