/** What reading an hgconfig file gives. */

import type { RulePattern } from '../precedence';
import { printable } from '../text/printable';
import { quoteWord } from '../text/words';
import { describeClock } from '../time/describe';
import type { StartSpec } from '../time/spec';

export const ID_COLUMNS = ['uid', 'gid', 'euid', 'egid'] as const;
export type IdColumn = (typeof ID_COLUMNS)[number];

/** A rule as its line has it: an id is a number, a name, or null for `*`. */
export interface WrittenRule {
  readonly line: number;
  /** Its words with single spaces, and no comment. */
  readonly text: string;
  readonly program: string | null;
  readonly ids: Readonly<Record<IdColumn, number | string | null>>;
  readonly clock: StartSpec;
  readonly always: boolean;
  readonly inherit: boolean;
}

export interface Rule extends WrittenRule, RulePattern {
  /**
   * The same for a rule that means the same, whatever its line, spelling or comment, so that a
   * reload can keep its clock. No two rules of a file share one.
   */
  readonly key: string;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  /** Stable and kebab-case, for programs. */
  readonly code: string;
  readonly file: string;
  /** From 1; 0 when it concerns the whole file. */
  readonly line: number;
  readonly message: string;
  readonly mend?: string;
}

export interface Config {
  /** To be loaded only when there are no errors. */
  readonly rules: readonly Rule[];
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
}

/** The seven columns: program, the four ids as written, the clock, and the flags. */
export function ruleColumns(rule: WrittenRule): string[] {
  const names = [rule.program, ...ID_COLUMNS.map((column) => rule.ids[column])];
  return [
    ...names.map((name) => printable(quoteWord(String(name ?? '*')))),
    describeClock(rule.clock),
    [rule.always && 'always', rule.inherit && 'inherit'].filter(Boolean).join(' '),
  ];
}

/** The rule as a line of hgconfig, in standard spelling. */
export function describeRule(rule: WrittenRule): string {
  return ruleColumns(rule).join(' ').trimEnd();
}

/** `hgconfig:3: error: Unknown user "jill" in the UID column. Add the user...` */
export function formatDiagnostic({ file, line, severity, message, mend }: Diagnostic): string {
  const place = line === 0 ? file : `${file}:${line}`;
  return printable(`${place}: ${severity}: ${message}${mend === undefined ? '' : ` ${mend}`}`);
}
