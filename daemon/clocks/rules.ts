/** Reads a rule file, and gives each of its rules a clock. */

import { closeSync, constants, existsSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { NO_CLOCK } from '../../shared/precedence';
import type { Problem } from '../../shared/protocol/common';
import type { StatusReport } from '../../shared/protocol/control';
import { toInstant } from '../../shared/protocol/instant';
import type { RuleSource } from '../../shared/protocol/rules';
import { Refusal } from '../../shared/refusal';
import { MAX_CONFIG_BYTES } from '../../shared/rules/limits';
import { parseConfig } from '../../shared/rules/parse';
import { toProblem, type Rule } from '../../shared/rules/rule';
import { printable, quoted } from '../../shared/text/printable';
import { describeClock } from '../../shared/time/describe';
import type { Now } from '../../shared/time/resolve';
import type { Context } from '../context';
import { lookUpAccounts } from '../host/accounts';
import { nowIn, realNowNs } from '../host/real-time';
import { refuseWritableByOthers, requireOnlyRootWrites } from '../host/safe-files';
import type { State } from '../store/state';
import type { RuleOrigin, Setting } from './clock';
import { REAL_TIMING, retime } from './timing';

export interface ReadRules {
  /** Null when the default file does not exist. */
  readonly file: string | null;
  readonly rules: readonly Rule[];
  readonly now: Now;
  readonly warnings: Problem[];
}

class BadRuleFile extends Refusal {
  constructor(
    file: string,
    readonly problems: Problem[],
  ) {
    const errors = problems.length === 1 ? 'an error' : `${problems.length} errors`;
    super(
      'bad-config',
      `${printable(file)} has ${errors}, so nothing was changed.`,
      'Mend it, and check it with "hourglass config read".',
    );
  }
}

/** Checks the file that it has opened, so that none can be swapped in between. */
function readDefaultFile(file: string): Buffer {
  const fd = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(fd);
    if (!stats.isFile())
      throw new Refusal('not-a-file', `${file} is not a regular file.`, 'Move it away.');
    requireOnlyRootWrites(file, stats);
    requireOnlyRootWrites(dirname(file), statSync(dirname(file)));
    const content = Buffer.alloc(Math.min(stats.size, MAX_CONFIG_BYTES + 1));
    return content.subarray(0, readSync(fd, content));
  } finally {
    closeSync(fd);
  }
}

/** The caller has read it; the daemon only looks at its mode, where it can see the file at all. */
function unpack({ file, base64 }: RuleSource): Buffer {
  const stats = isAbsolute(file) && existsSync(file) ? statSync(file) : undefined;
  if (stats?.isFile()) refuseWritableByOthers(file, stats);
  return Buffer.from(base64, 'base64');
}

function namedClockWarnings({ clock, line, uid }: Rule, file: string, state: State): Problem[] {
  if (clock.kind !== 'named') return [];
  const ownerUid = state.namedClocks.get(clock.name)?.ownerUid;
  if (ownerUid === undefined) {
    const message = `There is no clock named ${quoted(clock.name)}. This rule gives none until "hourglass clocks create" makes it.`;
    return [{ file, line, code: 'no-such-clock', message }];
  }
  const message = `The clock ${quoted(clock.name)} belongs to UID ${ownerUid}, so this rule reaches only that user's processes.`;
  return ownerUid === 0 || ownerUid === uid ? [] : [{ file, line, code: 'users-clock', message }];
}

/** Reads the caller's source or else the default file. Throws a Refusal that lists every error. */
export async function readRules(
  { paths, state }: Context,
  source?: RuleSource,
): Promise<ReadRules> {
  const now = nowIn();
  const file = source?.file ?? paths.ruleFiles.find((path) => existsSync(path));
  if (file === undefined) return { file: null, rules: [], now, warnings: [] };
  const content = source ? unpack(source) : readDefaultFile(file);
  const { rules, errors, warnings } = await parseConfig(content, {
    file,
    lookUp: lookUpAccounts,
    now,
  });
  if (errors.length > 0) throw new BadRuleFile(file, errors.map(toProblem));
  const waiting = rules.flatMap((rule) => namedClockWarnings(rule, file, state));
  return { file, rules, now, warnings: [...warnings.map(toProblem), ...waiting] };
}

function startClock({ clock }: Rule, now: Now): Setting {
  const definition = describeClock(clock);
  return clock.kind === 'named'
    ? { definition, name: clock.name }
    : { definition, timing: retime(clock, REAL_TIMING, now).timing };
}

/** A rule that was loaded already keeps its clock. The others' clocks stay while processes read them. */
export function installRules({ book }: Context, { file, rules, now }: ReadRules): void {
  if (file === null) return book.setRules(null);
  const loaded = new Map(book.rules().map((clock) => [clock.origin.key, clock]));
  const loadedAtNs = realNowNs();
  const clocks = rules.map((rule) => {
    const { line, text, key, inherit, program, uid, gid, euid, egid, always } = rule;
    const pattern = { program, uid, gid, euid, egid, always };
    const origin: RuleOrigin = { source: 'rule', file, line, text, key, pattern, inherit };
    const kept = loaded.get(key);
    if (kept !== undefined) return { ...kept, origin };
    const setting = startClock(rule, now);
    return { id: book.newId(), origin, setting, setterUid: 0, barrier: 0, outerId: NO_CLOCK };
  });
  for (const clock of clocks) book.put(clock);
  book.setRules({ file, loadedAtNs, clockIds: clocks.map(({ id }) => id) });
}

export function ruleSetSummary(state: State): StatusReport['rules'] {
  const ruleSet = state.get('ruleSet');
  if (ruleSet === null) return { file: null, loadedAt: null, count: 0 };
  return {
    file: ruleSet.file,
    loadedAt: toInstant(ruleSet.loadedAtNs),
    count: ruleSet.clockIds.length,
  };
}
