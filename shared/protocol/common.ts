/** The pieces from which every operation's schema is built. */

import { Type } from '@sinclair/typebox';
import type {
  Static,
  TNull,
  TObject,
  TProperties,
  TSchema,
  TUnion,
  TUnsafe,
} from '@sinclair/typebox';
import { CALLS } from '../calls';
import { recordOf } from '../records';
import { MAX_PID } from './limits';

/** Parameters are closed, so that a misspelt one is refused. Results may gain fields. */
export function Params<T extends TProperties>(properties: T): TObject<T> {
  return Type.Object(properties, { additionalProperties: false });
}

export function Nullable<T extends TSchema>(schema: T, description?: string): TUnion<[T, TNull]> {
  return Type.Union([schema, Type.Null()], description === undefined ? {} : { description });
}

export function OneOf<const T extends readonly string[]>(values: T): TUnsafe<T[number]> {
  return Type.Unsafe<T[number]>({ type: 'string', enum: [...values] });
}

export const NoParams = Params({});
export const Count = Type.Integer({ minimum: 0 });
export const Pid = Type.Integer({ minimum: 1, maximum: MAX_PID });
export const FilePath = Type.String({ minLength: 1, maxLength: 4096, pattern: '^[^\\u0000]*$' });

export const Instant = Type.String({
  pattern: '^([0-9]{4}|[+-][0-9]{6})-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}\\.[0-9]{9}Z$',
  description: 'ISO 8601 in UTC, to the nanosecond',
});

export const ZonedTime = Type.Object({
  utc: Instant,
  local: Type.String({ description: "In the caller's zone: 2032-05-14T10:30:00.000000000-07:00" }),
});
export type ZonedTime = Static<typeof ZonedTime>;

export const TimeZone = Type.String({
  maxLength: 256,
  description: "The caller's TZ. Left out, the host's zone is used.",
});

export const ClockWords = Type.Array(Type.String({ maxLength: 256 }), {
  maxItems: 64,
  description: 'A clock as setdate takes it: ["delta", "2", "years"]',
});

/** The parameters with which any operation is told a clock. */
export const clockParams = { clock: ClockWords, timeZone: Type.Optional(TimeZone) };

export const User = Type.Object({
  uid: Count,
  name: Nullable(Type.String(), 'Null when the user has no name'),
});
export type User = Static<typeof User>;

export const Warning = Type.Object({ code: Type.String(), message: Type.String() });
export type Warning = Static<typeof Warning>;
export const Warnings = Type.Array(Warning);

export const Problem = Type.Object({
  file: Type.String(),
  line: Count,
  code: Type.String(),
  message: Type.String(),
});
export type Problem = Static<typeof Problem>;

const CountByCall = Type.Object(recordOf(CALLS, () => Count));

export const CallCounts = Type.Object(
  { altered: CountByCall, unaltered: CountByCall },
  { description: 'ftime is counted under the call that the C library makes for it' },
);
export type CallCounts = Static<typeof CallCounts>;
