/** The shape of every `--json` report: the daemon's results, and those that the command makes. */

import { Type, type Static } from '@sinclair/typebox';
import { Count, Nullable, Problem } from '../../shared/protocol/common';
import { Failure } from '../../shared/protocol/envelope';
import { EventRecord } from '../../shared/protocol/logs';
import { OPERATIONS } from '../../shared/protocol/operations';
import { RuleReport } from '../../shared/protocol/rules';
import { DoctorReport } from './doctor';

type Results = { [Name in keyof typeof OPERATIONS]: (typeof OPERATIONS)[Name]['result'] };

const results = Object.fromEntries(
  Object.entries(OPERATIONS).map(([name, operation]) => [name, operation.result]),
) as Results;

const ownReports = {
  doctor: DoctorReport,
  error: Type.Object({ error: Failure }),
  version: Type.Object({ productVersion: Type.String(), nodeVersion: Type.String() }),
  contact: Type.Object({ lines: Type.Array(Type.String()) }),
  install: Type.Object({ licenceNeeded: Type.Literal(false) }),
  'not-running': Type.Object({
    endedAbruptly: Type.Boolean({ description: 'If so, clocks may still be in force' }),
  }),
  'config.read': Type.Object({
    file: Type.String(),
    rules: Type.Array(Type.Omit(RuleReport, ['clock'])),
    warnings: Type.Array(Problem),
  }),
  'status.all': Type.Object({
    status: Type.Optional(results.status),
    config: Type.Optional(results['config.show']),
    events: Type.Optional(Type.Array(EventRecord)),
  }),
  help: Type.Object({
    commands: Type.Array(
      Type.Object({
        name: Type.String(),
        synonyms: Type.Array(Type.String()),
        summary: Type.String(),
        usage: Type.Array(Type.String()),
      }),
    ),
  }),
  settings: Type.Object({
    columns: Count,
    lines: Count,
    paging: Type.Boolean(),
    gmt: Type.Boolean(),
    copylp: Type.Boolean(),
    copylpFile: Nullable(Type.String(), 'Null when the copy goes to lp'),
  }),
};

export const REPORTS = { ...results, ...ownReports };

export type ReportName = keyof typeof REPORTS;
export type ReportData<Name extends ReportName> = Static<(typeof REPORTS)[Name]>;
