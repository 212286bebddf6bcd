/** The rules in force, and the criteria that switch each step of the order of precedence. */

import { Type, type Static } from '@sinclair/typebox';
import { CRITERIA } from '../precedence';
import { recordOf } from '../records';
import { ClockReading } from './clocks';
import { Count, FilePath, Instant, NoParams, Nullable, Params, Problem, Warnings } from './common';

export const Criteria = Type.Object(recordOf(CRITERIA, () => Type.Boolean()));

const IdColumn = Nullable(Count, 'Null stands for *');

export const RuleReport = Type.Object({
  line: Count,
  text: Type.String({ description: 'The rule as written, without its comment' }),
  program: Nullable(Type.String(), 'Null stands for *'),
  uid: IdColumn,
  gid: IdColumn,
  euid: IdColumn,
  egid: IdColumn,
  definition: Type.String({ description: 'The words that give its clock' }),
  always: Type.Boolean(),
  inherit: Type.Boolean(),
  clock: Nullable(ClockReading, 'Null while the named clock that it follows does not exist'),
});
export type RuleReport = Static<typeof RuleReport>;

const ruleSet = {
  file: Nullable(Type.String(), 'Null when no file has been loaded'),
  loadedAt: Nullable(Instant),
};

export const RuleSetSummary = Type.Object({ ...ruleSet, count: Count });

export const RuleSetReport = Type.Object({ ...ruleSet, rules: Type.Array(RuleReport) });
export type RuleSetReport = Static<typeof RuleSetReport>;

/** A file that the caller has read with its own rights. */
export const RuleSource = Params({ file: FilePath, base64: Type.String() });
export type RuleSource = Static<typeof RuleSource>;

export const ruleOperations = {
  'config.show': { params: NoParams, result: RuleSetReport },
  /** Without a source, the daemon reads the default file. A bad file fails with `problems`. */
  'config.load': {
    params: Params({ source: Type.Optional(RuleSource) }),
    result: Type.Object({ rules: RuleSetSummary, warnings: Type.Array(Problem) }),
  },
  'config.reevaluate': {
    params: NoParams,
    result: Type.Object({ processCount: Count, changedCount: Count }),
  },
  /** With no changes, shows them. */
  criteria: {
    params: Params({ set: Type.Optional(Type.Partial(Criteria, { additionalProperties: false })) }),
    result: Type.Object({ criteria: Criteria, warnings: Warnings }),
  },
};
