/**
 * The format of state.db, which docs/files.md describes. It holds a bigint as a bare decimal string,
 * which no JSON library can tell from text, so each is named here; the types show one left out.
 */

import type { ClockLine } from '../../shared/clock';
import type { ClockId } from '../../shared/precedence';
import type { Gap } from '../../shared/protocol/control';
import type { Timing } from '../../shared/time/readings';
import type { BookContents } from '../clocks/book';
import type { Clock, NamedClock, Origin } from '../clocks/clock';
import type { Pin } from '../clocks/pins';
import type { CallTotals } from '../processes/calls';
import type { SavedProcess } from '../processes/saved';

/** All that format 1 tells of a clock's past is that its line has held since its anchor. */
function beginHistories(table: string, timing: string): string {
  const field = (path: string): string => `json_extract(value, '${timing}.${path}')`;
  const past = `json_object('fromNs', ${field('line.anchorNs')}, 'line', ${field('line')})`;
  return `UPDATE ${table} SET value = json_set(value,
            '${timing}.files', 'follow',
            '${timing}.history', json(iif(${field('state')} = 'real', '[]', json_array(${past}))))
          WHERE ${field('line')} IS NOT NULL;`;
}

export const MIGRATIONS = [
  `CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
   CREATE TABLE named_clocks (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
   CREATE TABLE clocks (key INTEGER PRIMARY KEY, value TEXT NOT NULL) STRICT;
   CREATE TABLE processes (key INTEGER PRIMARY KEY, value TEXT NOT NULL) STRICT;`,
  `CREATE TABLE pins (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
   ${beginHistories('named_clocks', '$.timing')}
   ${beginHistories('clocks', '$.setting.timing')}`,
];

/** What the daemon knows of itself. */
export interface DaemonValues {
  /** The boot and PID namespace to which the rest belongs. */
  scope: string;
  enabled: {
    readonly atNs: bigint;
    readonly observeAll: boolean;
    readonly watchCalls?: boolean;
  } | null;
  calls: CallTotals;
  mishaps: { readonly disagreements: number; readonly gateRestarts: number };
  gaps: readonly Gap[];
  /** When `processes` was last brought up to date. */
  checkpoint: { readonly atNs: bigint };
}

export type Values = DaemonValues & Omit<BookContents, 'clocks' | 'namedClocks'>;

export interface Codec<Key, Value> {
  readonly encode: (value: Value) => string;
  /** Throws a SyntaxError or a TypeError for text that this format never held. */
  readonly decode: (text: string, key: Key) => Value;
}

type Stored<T> = T extends bigint
  ? string
  : T extends readonly unknown[]
    ? { [Index in keyof T]: Stored<T[Index]> }
    : T extends object
      ? { [Key in keyof T as Key extends 'elevationId' ? 'barrier' : Key]: Stored<T[Key]> }
      : T;

function toJson(value: unknown): string {
  return JSON.stringify(value, (_, field) => (typeof field === 'bigint' ? String(field) : field));
}

/** For a row with an elevation id, which format 1 calls `barrier`. */
function rowCodec<Key, Row extends { elevationId: number }>(
  read: (stored: Stored<Row>) => Row,
): Codec<Key, Row> {
  return {
    encode: ({ elevationId, ...row }) => toJson({ ...row, barrier: elevationId }),
    decode: (text) => read(JSON.parse(text) as Stored<Row>),
  };
}

function readLine({ baseNs, anchorNs, rate }: Stored<ClockLine>): ClockLine {
  return { baseNs: BigInt(baseNs), anchorNs: BigInt(anchorNs), rate: BigInt(rate) };
}

function readTiming({ state, line, speed, warp, files, history }: Stored<Timing>): Timing {
  return {
    state,
    line: readLine(line),
    speed: BigInt(speed),
    ...(warp && { warp }),
    files,
    history: history.map((past) => ({ fromNs: BigInt(past.fromNs), line: readLine(past.line) })),
  };
}

function readOrigin(origin: Stored<Origin>): Origin {
  if (origin.source === 'rule') return origin;
  if (origin.source === 'cgroup') return { ...origin, inode: BigInt(origin.inode) };
  return { ...origin, startNs: BigInt(origin.startNs) };
}

function readClock({ barrier, origin, setting, ...clock }: Stored<Clock>): Clock {
  return {
    ...clock,
    elevationId: barrier,
    origin: readOrigin(origin),
    setting:
      setting.name === undefined ? { ...setting, timing: readTiming(setting.timing) } : setting,
  };
}

function readNamedClock({ barrier, timing, ...named }: Stored<NamedClock>): NamedClock {
  return { ...named, elevationId: barrier, timing: readTiming(timing) };
}

function readProcess({ barrier, startNs, ...process }: Stored<SavedProcess>): SavedProcess {
  return { ...process, elevationId: barrier, startNs: BigInt(startNs) };
}

function readPin({ stampNs, timeNs, madeNs, lineNs, uid }: Stored<Pin>): Pin {
  return {
    stampNs: BigInt(stampNs),
    timeNs: BigInt(timeNs),
    madeNs: BigInt(madeNs),
    lineNs: BigInt(lineNs),
    uid,
  };
}

const pinsCodec: Codec<string, readonly Pin[]> = {
  encode: toJson,
  decode: (text) => (JSON.parse(text) as Stored<Pin>[]).map(readPin),
};

const unchanged = <T>(value: T): T => value;

const VALUE_READERS: { [Key in keyof Values]: (stored: Stored<Values[Key]>) => Values[Key] } = {
  scope: unchanged,
  enabled: (enabled) => enabled && { ...enabled, atNs: BigInt(enabled.atNs) },
  calls: (calls) => ({ ...calls, zeroedAtNs: BigInt(calls.zeroedAtNs) }),
  mishaps: unchanged,
  gaps: unchanged,
  checkpoint: ({ atNs }) => ({ atNs: BigInt(atNs) }),
  ruleSet: (ruleSet) => ruleSet && { ...ruleSet, loadedAtNs: BigInt(ruleSet.loadedAtNs) },
  criteria: unchanged,
  permissions: unchanged,
  nextClockId: unchanged,
};

const valueCodec: Codec<keyof Values, Values[keyof Values]> = {
  encode: toJson,
  // A later release may have added a key.
  decode: (text, key) => (VALUE_READERS[key] ?? unchanged)(JSON.parse(text) as never),
};

/** By the name of its table. */
export const CODECS = {
  settings: valueCodec,
  named_clocks: rowCodec<string, NamedClock>(readNamedClock),
  clocks: rowCodec<ClockId, Clock>(readClock),
  processes: rowCodec<number, SavedProcess>(readProcess),
  pins: pinsCodec,
};
