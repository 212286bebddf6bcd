/** What surrounds every operation's parameters and result. */

import { Type, type Static } from '@sinclair/typebox';
import { Count, Params, Pid, Problem } from './common';

export const Request = Params({
  version: Count,
  id: Count,
  operation: Type.String({ maxLength: 64 }),
  params: Type.Unknown(),
});
export type Request = Static<typeof Request>;

export const Failure = Type.Object({
  code: Type.String({ description: 'Stable and kebab-case: not-enabled' }),
  message: Type.String({ description: 'The cause' }),
  mend: Type.Optional(Type.String({ description: 'What would work instead' })),
  problems: Type.Optional(Type.Array(Problem)),
});
export type Failure = Static<typeof Failure>;

/** Replies come in the order of their requests. The id is null when no request could be read. */
export const Reply = Type.Union([
  Type.Object({ version: Count, id: Count, result: Type.Unknown() }),
  Type.Object({ version: Count, id: Type.Union([Count, Type.Null()]), error: Failure }),
]);
export type Reply = Static<typeof Reply>;

/** The one line that a starting daemon writes to its `--ready-fd`. */
export const StartReport = Type.Union([
  Type.Object({ version: Count, pid: Pid }),
  Type.Object({ version: Count, error: Failure }),
]);
export type StartReport = Static<typeof StartReport>;
