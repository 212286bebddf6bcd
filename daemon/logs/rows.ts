/**
 * Records as they are stored: plain numbers, since a bigint or a Date for each call is too slow.
 */

import type { Call } from '../../shared/calls';
import { NS_PER_SECOND } from '../../shared/clock';
import { toInstant } from '../../shared/protocol/instant';
import type { CallRecord, EventRecord } from '../../shared/protocol/logs';
import type { UserNames } from '../host/accounts';
import type { CallCounts } from '../processes/calls';
import type { CallEvent, ProcessEvent } from '../processes/events';

export type Users = Pick<UserNames, 'user'>;

interface ProcessRow {
  readonly realUs: number;
  readonly pid: number;
  readonly uid: number;
  readonly program: string;
}

export interface OneCallRow extends ProcessRow {
  readonly kind: 'call';
  readonly call: Call;
  readonly altered: 0 | 1;
  /** Apart, because the year 9999 in nanoseconds does not fit 64 bits. */
  readonly returnedSeconds: number;
  readonly returnedNs: number;
}

export interface ExitRow extends ProcessRow {
  readonly kind: 'exit';
  /** CallCounts, as JSON. */
  readonly counts: string;
}

export interface LostRow {
  readonly kind: 'lost';
  readonly realUs: number;
  readonly lost: number;
}

export type CallRow = OneCallRow | ExitRow | LostRow;

export interface EventRow {
  readonly kind: EventRecord['kind'];
  readonly realUs: number;
  readonly pid: number | null;
  readonly uid: number | null;
  readonly text: string;
  /** On a note of a loss; it is not stored. */
  readonly lost?: number;
}

export function nowUs(): number {
  return Date.now() * 1000;
}

const secondTexts = new Map<number, string>();

/** `2032-05-14T17:30:00.`, remembered: a Date for each call would halve the rate of logging. */
export function secondText(seconds: number): string {
  let text = secondTexts.get(seconds);
  if (text === undefined) {
    if (secondTexts.size >= 256) secondTexts.clear();
    text = toInstant(BigInt(seconds) * NS_PER_SECOND).slice(0, -'000000000Z'.length);
    secondTexts.set(seconds, text);
  }
  return text;
}

function instantAt(seconds: number, ns: number): string {
  return `${secondText(seconds)}${String(ns).padStart(9, '0')}Z`;
}

/** Whether two calls differ only in their times. In a flood of calls, most neighbours do. */
export function isSameSource(row: OneCallRow, other: CallRow | undefined): boolean {
  return (
    other?.kind === 'call' &&
    row.pid === other.pid &&
    row.call === other.call &&
    row.uid === other.uid &&
    row.altered === other.altered &&
    row.program === other.program
  );
}

export function instantOf(us: number): string {
  return instantAt(Math.floor(us / 1e6), (us % 1e6) * 1000);
}

/** The kernel reports the clock's reading; the program was given only this much of it. */
const RESOLUTION_NS: Record<Call, number> = { clock_gettime: 1, gettimeofday: 1000, time: 1e9 };

export function callRow(event: CallEvent, program: string): OneCallRow {
  const ns = Number(event.returnedNs % NS_PER_SECOND);
  const borrow = ns < 0 ? 1 : 0;
  const fraction = ns + borrow * 1e9;
  return {
    kind: 'call',
    realUs: Number(event.realNs / 1000n),
    pid: event.pid,
    uid: event.uid,
    program,
    call: event.call,
    altered: event.altered ? 1 : 0,
    returnedSeconds: Number(event.returnedNs / NS_PER_SECOND) - borrow,
    returnedNs: fraction - (fraction % RESOLUTION_NS[event.call]),
  };
}

export function exitRow({ realNs, process }: ProcessEvent, counts: CallCounts): ExitRow {
  const { pid, uid, program } = process;
  const realUs = Number(realNs / 1000n);
  return { kind: 'exit', realUs, pid, uid, program, counts: JSON.stringify(counts) };
}

export function lostRow(lost: number): LostRow {
  return { kind: 'lost', realUs: nowUs(), lost };
}

export function countsOf(row: ExitRow): CallCounts {
  return JSON.parse(row.counts) as CallCounts;
}

/** A note of a loss stands for all the records that were lost. */
export function weightOf(row: CallRow): number {
  return row.kind === 'lost' ? row.lost : 1;
}

export function toCallRecord(row: CallRow, users: Users): CallRecord {
  const realTime = instantOf(row.realUs);
  if (row.kind === 'lost') return { kind: 'lost', realTime, count: row.lost };
  const { pid, uid, program } = row;
  const caller = { realTime, pid, program, user: users.user(uid) };
  if (row.kind === 'exit') return { kind: 'exit', ...caller, calls: countsOf(row) };
  return {
    kind: 'call',
    ...caller,
    call: row.call,
    altered: row.altered === 1,
    returnedTime: instantAt(row.returnedSeconds, row.returnedNs),
  };
}

export function toEventRecord(row: EventRow, users: Users): EventRecord {
  const { kind, pid, uid, text } = row;
  const user = uid === null ? null : users.user(uid);
  return { realTime: instantOf(row.realUs), kind, user, pid, text };
}
