/** What reading an hgconfig file gives. */

import type { RulePattern } from '../precedence';
import type { Problem } from '../protocol/common';
import type { StartSpec } from '../time/spec';

export const ID_COLUMNS = ['uid', 'gid', 'euid', 'egid'] as const;
export type IdColumn = (typeof ID_COLUMNS)[number];

export const COLUMN_TITLES: Readonly<Record<IdColumn, string>> = {
  uid: 'UID',
  gid: 'GID',
  euid: 'eUID',
  egid: 'eGID',
};

/** The program and the ids, which come before the clock. */
export const NAME_COLUMNS = 1 + ID_COLUMNS.length;

export const RULE_FLAGS = ['always', 'inherit'] as const;
export type RuleFlag = (typeof RULE_FLAGS)[number];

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

/** A diagnostic as it travels and is shown, with its mend as part of the message. */
export function toProblem({ file, line, code, message, mend }: Diagnostic): Problem {
  return { file, line, code, message: mend === undefined ? message : `${message} ${mend}` };
}
