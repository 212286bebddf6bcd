/** Which process reads which clock, and why. */

import { Type, type Static } from '@sinclair/typebox';
import { STEPS } from '../precedence';
import { ClockReport } from './clocks';
import { CallCounts, Count, Instant, Nullable, OneOf, Params, Pid, User } from './common';

export const ProcessReport = Type.Object({
  pid: Pid,
  parentPid: Count,
  sessionId: Count,
  program: Type.String(),
  commandLine: Type.Array(Type.String()),
  user: User,
  clockId: Nullable(Count, "One of the report's clocks; null for the system clock"),
  step: Nullable(OneOf(STEPS), 'The step of the order of precedence that gave the clock'),
  calls: Nullable(CallCounts, 'Null for a process that is left untouched'),
  fault: Nullable(Type.String(), 'Why it does not have all of the clock that it should'),
});
export type ProcessReport = Static<typeof ProcessReport>;

export const WhoReport = Type.Object({
  realTime: Instant,
  clocks: Type.Array(ClockReport),
  processes: Type.Array(ProcessReport),
});
export type WhoReport = Static<typeof WhoReport>;

export const StepReport = Type.Object({
  step: OneOf(STEPS),
  number: Type.String({ description: 'Its place in the order: "1" to "6", and "3a" for cgroups' }),
  title: Type.String(),
  /** `outranked` lost to an earlier step; `blocked` may not reach this process. */
  outcome: OneOf(['won', 'nothing', 'outranked', 'off', 'blocked']),
  detail: Type.String({ description: 'What it found, in words' }),
  clock: Nullable(ClockReport),
  rule: Nullable(Type.Object({ file: Type.String(), line: Count, text: Type.String() })),
});
export type StepReport = Static<typeof StepReport>;

export const Explanation = Type.Object({
  pid: Nullable(Pid, 'Null for a process that does not exist yet'),
  program: Type.String(),
  user: User,
  gid: Count,
  euid: Count,
  egid: Count,
  steps: Type.Array(StepReport),
  winner: Nullable(OneOf(STEPS), 'Null for the system clock'),
  protected: Type.Boolean({ description: 'Never given a clock, whatever the steps find' }),
  time: Instant,
  realTime: Instant,
  notes: Type.Array(Type.String()),
});
export type Explanation = Static<typeof Explanation>;

const NameOrNumber = Type.String({ minLength: 1, maxLength: 256 });

export const processOperations = {
  /** `me` is the caller's session; `active` keeps the processes that have asked for the time. */
  who: {
    params: Params({
      scope: OneOf(['me', 'private', 'all']),
      active: Type.Optional(Type.Boolean()),
    }),
    result: WhoReport,
  },
  /** Without a PID, explains the caller's parent: the shell in which the command was typed. */
  'explain.process': { params: Params({ pid: Type.Optional(Pid) }), result: Explanation },
  /** As if the caller started it now. The user defaults to the caller, the group to the user's. */
  'explain.program': {
    params: Params({
      program: Type.String({ maxLength: 4096 }),
      user: Type.Optional(NameOrNumber),
      group: Type.Optional(NameOrNumber),
    }),
    result: Explanation,
  },
};
