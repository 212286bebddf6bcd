/** Giving, moving and taking away clocks: sessions, `run`, named clocks and `attach`. */

import { Type, type Static } from '@sinclair/typebox';
import { FILES_CHOICES } from '../clock';
import {
  ClockWords,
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
  ZonedTime,
  clockParams,
} from './common';

export const CLOCK_SOURCES = ['setdate', 'run', 'attach', 'cgroup', 'rule'] as const;
export type ClockSource = (typeof CLOCK_SOURCES)[number];

const reading = {
  /** `frozen` was set with `absolute`; `real` holds its processes on the real time. */
  state: OneOf(['running', 'paused', 'frozen', 'real']),
  time: Instant,
  offsetSeconds: Type.Number({ description: 'Its time less the real time' }),
  speed: Type.Number({ description: 'Its seconds per real second whenever it runs' }),
  warp: Type.Union([Type.Number(), Type.Literal('idle'), Type.Null()], {
    description:
      'The word after "warp". Null while its sleeps and monotonic clocks keep the real pace',
  }),
  files: OneOf(FILES_CHOICES),
};

export const ClockReading = Type.Object(reading);
export type ClockReading = Static<typeof ClockReading>;

export const ClockReport = Type.Object({
  id: Count,
  source: OneOf(CLOCK_SOURCES),
  origin: Type.String({ description: 'In words: "setdate in session 412", "rule at FILE:3"' }),
  definition: Type.String({ description: 'The words that last set it' }),
  name: Nullable(Type.String(), 'The named clock that it follows'),
  owner: User,
  ...reading,
  processCount: Count,
});
export type ClockReport = Static<typeof ClockReport>;

export const NamedClockReport = Type.Object({
  name: Type.String(),
  definition: Type.String({ description: 'The words that last set it' }),
  owner: User,
  ...reading,
  processCount: Count,
});
export type NamedClockReport = Static<typeof NamedClockReport>;

const change = { realTime: Instant, before: ZonedTime, after: ZonedTime, warnings: Warnings };

const ClockName = Type.String({ maxLength: 256 });
const named = { name: ClockName, timeZone: Type.Optional(TimeZone) };
const NamedClockChange = Type.Object({ ...change, clock: NamedClockReport });

export const Target = Type.Union([
  Params({ pid: Pid, tree: Type.Optional(Type.Boolean()) }),
  Params({ cgroup: FilePath }),
  Params({ unit: Type.String({ minLength: 1, maxLength: 256 }) }),
]);
export type Target = Static<typeof Target>;

export const clockOperations = {
  /** The time that the caller reads. Works while disabled. */
  now: {
    params: Params({ timeZone: Type.Optional(TimeZone) }),
    result: Type.Object({ time: ZonedTime, realTime: ZonedTime, clock: Nullable(ClockReport) }),
  },
  /** How `setdate` would understand the words. Sets nothing, and works while disabled. */
  parse: {
    params: Params(clockParams),
    result: Type.Object({ ...change, clock: ClockReading }),
  },
  /** `pause`, `resume`, `speed N` and `warp N` are clock words too, and change the session's clock. */
  setdate: {
    params: Params({
      ...clockParams,
      callerEnds: Type.Optional(
        Type.Boolean({ description: 'Refuses a clock that the caller cannot leave behind' }),
      ),
    }),
    result: Type.Object({ ...change, sessionId: Pid, clock: Nullable(ClockReport) }),
  },
  /** Puts the caller, and so whatever it starts from now on, on the clock. */
  'run.begin': {
    params: Params({
      ...clockParams,
      program: Type.Optional(
        Type.String({
          maxLength: 4096,
          description:
            'What the caller will exec next. Only that program is warped, not the caller',
        }),
      ),
    }),
    result: Type.Object({ ...change, clock: ClockReport }),
  },
  'clocks.list': {
    params: NoParams,
    result: Type.Object({ realTime: Instant, clocks: Type.Array(NamedClockReport) }),
  },
  'clocks.create': { params: Params({ ...named, clock: ClockWords }), result: NamedClockChange },
  'clocks.set': { params: Params({ ...named, clock: ClockWords }), result: NamedClockChange },
  /** `by` holds the terms of a delta: ["1", "day"]. A stopped clock stays stopped. */
  'clocks.advance': { params: Params({ ...named, by: ClockWords }), result: NamedClockChange },
  /** The same, but the time passes: monotonic clocks move too, and waits that fall within it end. */
  'clocks.skip': { params: Params({ ...named, by: ClockWords }), result: NamedClockChange },
  'clocks.pause': { params: Params(named), result: NamedClockChange },
  'clocks.resume': { params: Params(named), result: NamedClockChange },
  'clocks.delete': {
    params: Params({ name: ClockName }),
    result: Type.Object({ name: Type.String(), processCount: Count, warnings: Warnings }),
  },
  attach: {
    params: Params({ ...clockParams, target: Target }),
    result: Type.Object({ ...change, clock: ClockReport }),
  },
  detach: {
    params: Params({ target: Target }),
    result: Type.Object({ processCount: Count, warnings: Warnings }),
  },
};
