/** The daemon's life, its state of health, and who may control it. */

import { Type, type Static } from '@sinclair/typebox';
import { ClockReport } from './clocks';
import {
  CallCounts,
  Count,
  Instant,
  NoParams,
  Nullable,
  Params,
  Pid,
  Problem,
  Warnings,
} from './common';
import { Criteria, RuleSetSummary } from './rules';

export const Permissions = Type.Object({
  control: Type.Boolean(),
  logging: Type.Boolean(),
  setuid: Type.Boolean(),
});
export type Permissions = Static<typeof Permissions>;

export const Gap = Type.Object(
  { from: Instant, to: Instant, reason: Type.String() },
  {
    description: 'An interval in which no gate ran, so that a process may have seen the wrong time',
  },
);
export type Gap = Static<typeof Gap>;

export const Health = Type.Object({
  lostProcessEvents: Count,
  lostCallEvents: Count,
  untrackedProcesses: Count,
  disagreements: Count,
  holds: Count,
  lateHolds: Count,
  lateStarts: Count,
  kernelSkips: Count,
  unseenStarts: Count,
  unseenCalls: Count,
  visibleStops: Count,
  refusedPins: Count,
  gateRestarts: Count,
});
export type Health = Static<typeof Health>;

export const StatusReport = Type.Object({
  realTime: Instant,
  enabled: Type.Boolean(),
  enabledAt: Nullable(Instant),
  observeAll: Type.Boolean(),
  daemon: Type.Object({
    pid: Pid,
    startedAt: Instant,
    residentBytes: Count,
  }),
  gate: Nullable(
    Type.Object({
      pid: Pid,
      write: Type.String(),
      rawReads: Type.String(),
      realTimePriority: Type.Boolean(),
      execHook: Type.String(),
      execCanBeMissed: Type.Boolean(),
    }),
  ),
  rules: RuleSetSummary,
  criteria: Criteria,
  permissions: Permissions,
  clockCount: Count,
  namedClockCount: Count,
  callerClock: Nullable(ClockReport),
  processes: Type.Object({ total: Count, private: Count, faulty: Count }),
  calls: CallCounts,
  callsZeroedAt: Instant,
  health: Health,
  gaps: Type.Array(Gap),
  warnings: Warnings,
});
export type StatusReport = Static<typeof StatusReport>;

const changed = Type.Boolean({ description: 'False when it was so already' });

export const controlOperations = {
  /** Answers when the daemon is up. */
  startup: { params: NoParams, result: Type.Object({ pid: Pid, enabled: Type.Boolean() }) },
  /** Loads the default rule file; a bad one fails with `problems`. */
  enable: {
    params: Params({
      observeAll: Type.Optional(Type.Boolean()),
      watchCalls: Type.Optional(Type.Boolean()),
    }),
    result: Type.Object({ changed, rules: RuleSetSummary, warnings: Type.Array(Problem) }),
  },
  disable: { params: NoParams, result: Type.Object({ changed }) },
  /** The reply comes when all is undone; the connection closes when the daemon has ended. */
  shutdown: { params: NoParams, result: Type.Object({ pid: Pid }) },
  status: { params: NoParams, result: StatusReport },
  'status.zero': { params: NoParams, result: Type.Object({ callsZeroedAt: Instant }) },
  /** True allows and false disallows. With no changes, shows them. */
  allow: {
    params: Params({
      set: Type.Optional(Type.Partial(Permissions, { additionalProperties: false })),
    }),
    result: Type.Object({ permissions: Permissions, warnings: Warnings }),
  },
};
