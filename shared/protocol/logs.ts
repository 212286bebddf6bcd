/** What is logged, the log daemon that writes it, and the records themselves. */

import { Type, type Static } from '@sinclair/typebox';
import {
  CallCounts,
  Count,
  FilePath,
  Instant,
  NoParams,
  Nullable,
  OneOf,
  Params,
  Pid,
  TimeZone,
  User,
  Warnings,
} from './common';

export const LoggingOptions = Type.Object({
  altered: Type.Boolean({ description: 'Each call that reads a private clock' }),
  unaltered: Type.Boolean({ description: 'Each call that reads the system clock' }),
  exitalt: Type.Boolean({ description: 'A summary when a process on a private clock ends' }),
  exit: Type.Boolean({ description: 'A summary when a process on the system clock ends' }),
});
export type LoggingOptions = Static<typeof LoggingOptions>;

export const MAX_INTERVAL_SECONDS = 86_400;
export const MAX_PAGE_LINES = 1_000_000;

export const LogLayout = Type.Object({
  intervalSeconds: Type.Integer({
    minimum: 1,
    maximum: MAX_INTERVAL_SECONDS,
    description: 'The longest that the call log lags behind',
  }),
  pageLines: Type.Integer({
    minimum: 0,
    maximum: MAX_PAGE_LINES,
    description: 'Records from one heading to the next; 0 for no headings',
  }),
  formFeed: Type.Boolean(),
});
export type LogLayout = Static<typeof LogLayout>;

const lostRecords = Type.Integer({ minimum: 0, description: 'Call records that were never kept' });

export const LoggingReport = Type.Object({
  options: LoggingOptions,
  logDaemon: Type.Object({
    running: Type.Boolean(),
    startedAt: Nullable(Instant),
    ...LogLayout.properties,
  }),
  callLog: FilePath,
  eventLog: FilePath,
  storedRecords: Count,
  lostRecords,
  warnings: Warnings,
});
export type LoggingReport = Static<typeof LoggingReport>;

const caller = { realTime: Instant, pid: Count, program: Type.String(), user: User };

export const CallRecord = Type.Union([
  Type.Object({
    kind: Type.Literal('call'),
    ...caller,
    call: Type.String(),
    altered: Type.Boolean(),
    returnedTime: Instant,
  }),
  Type.Object({ kind: Type.Literal('exit'), ...caller, calls: CallCounts }),
  Type.Object({ kind: Type.Literal('lost'), realTime: Instant, count: Count }),
]);
export type CallRecord = Static<typeof CallRecord>;

export const EventRecord = Type.Object({
  realTime: Instant,
  kind: OneOf(['command', 'refusal', 'notice', 'fault']),
  user: Nullable(User, 'Who gave the command; null for the daemon itself'),
  pid: Nullable(Count),
  text: Type.String(),
});
export type EventRecord = Static<typeof EventRecord>;

export const ProgramSummary = Type.Object({
  program: Type.String(),
  processes: Count,
  calls: CallCounts,
  lastSeen: Instant,
});
export type ProgramSummary = Static<typeof ProgramSummary>;

const eventFilter = {
  since: Type.Optional(
    Type.String({ maxLength: 256, description: 'A real date and time, or a span back from now' }),
  ),
  timeZone: Type.Optional(TimeZone),
};

const callFilter = {
  ...eventFilter,
  program: Type.Optional(Type.String({ maxLength: 4096 })),
  pid: Type.Optional(Pid),
};

const Cursor = Type.Object(
  { after: Count, until: Count, sinceUs: Nullable(Type.Number()) },
  { additionalProperties: false, description: 'Send it back, with the same filter, for more' },
);
export type Cursor = Static<typeof Cursor>;

export const MAX_LAST = 1_000_000_000;

const paging = {
  last: Type.Optional(Type.Integer({ minimum: 1, maximum: MAX_LAST })),
  cursor: Type.Optional(Cursor),
};

/** Records come oldest first, a page at a time. Only root is shown other users' records. */
export const logOperations = {
  /** True switches an option on and false off. With no changes, shows them. */
  logging: {
    params: Params({
      set: Type.Optional(Type.Partial(LoggingOptions, { additionalProperties: false })),
    }),
    result: LoggingReport,
  },
  'logdaemon.status': { params: NoParams, result: LoggingReport },
  /** Refused while one runs, unless `replace` says how to deal with that one. */
  'logdaemon.start': {
    params: Params({
      replace: Type.Optional(OneOf(['kill', 'force'])),
      ...Type.Partial(LogLayout).properties,
    }),
    result: LoggingReport,
  },
  'logdaemon.stop': { params: Params({ how: OneOf(['kill', 'clear']) }), result: LoggingReport },
  /** Writes both text logs anew from the stored records. */
  buildlog: {
    params: NoParams,
    result: Type.Object({
      logs: Type.Array(
        Type.Object({
          file: FilePath,
          records: Count,
          oldFile: Nullable(FilePath, 'Where the earlier text was moved to'),
        }),
      ),
    }),
  },
  'showlog.calls': {
    params: Params({ ...callFilter, ...paging }),
    result: Type.Object({ records: Type.Array(CallRecord), lostRecords, next: Nullable(Cursor) }),
  },
  'showlog.summary': {
    params: Params(callFilter),
    result: Type.Object({ programs: Type.Array(ProgramSummary), lostRecords }),
  },
  'showlog.events': {
    params: Params({ ...eventFilter, ...paging }),
    result: Type.Object({ events: Type.Array(EventRecord), next: Nullable(Cursor) }),
  },
};
