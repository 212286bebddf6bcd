/** A record as one line of text, the same in the log files and in `showlog`. */

import type { CallCounts, User } from './protocol/common';
import type { CallRecord, EventRecord } from './protocol/logs';
import { nameOrUid } from './text/phrases';
import { printable } from './text/printable';

/** Writes an instant in the reader's zone. */
export type ShowTime = (instant: string) => string;

/** To the microsecond: `2032-05-14T17:30:00.000000Z`. */
export const showUtc: ShowTime = (instant) => `${instant.slice(0, -4)}Z`;

function timeHeading(show: ShowTime): string {
  return 'REAL TIME'.padEnd(show('2000-01-01T00:00:00.000000000Z').length);
}

/** A space is escaped too, so that a name cannot pose as the next column. */
function word(text: string): string {
  return printable(text).replaceAll(' ', '\\x20') || '-';
}

function userWord(user: User | null): string {
  return user === null ? '-' : word(nameOrUid(user));
}

function callColumns(time: string, pid: string, user: string, name: string, rest: string): string {
  return `${time} ${pid.padStart(7)} ${user.padEnd(8)} ${name.padEnd(16)} ${rest}`;
}

function callResult(call: string, clock: string, returned: string): string {
  return `${call.padEnd(13)} ${clock.padEnd(9)} ${returned}`;
}

function countsText({ altered, unaltered }: CallCounts): string {
  const list = (counts: CallCounts['altered']): string =>
    Object.entries(counts)
      .map(([call, count]) => `${call}=${count}`)
      .join(' ');
  const used = (counts: CallCounts['altered']): boolean => Object.values(counts).some(Boolean);
  const parts = [
    ...(used(altered) ? [`altered ${list(altered)}`] : []),
    ...(used(unaltered) ? [`unaltered ${list(unaltered)}`] : []),
  ];
  return `${'exit'.padEnd(13)} ${parts.join(' ') || `${'-'.padEnd(9)} ${list(altered)}`}`;
}

export function callHeading(show: ShowTime): string {
  const rest = callResult('CALL', 'CLOCK', 'RETURNED');
  return callColumns(timeHeading(show), 'PID', 'USER', 'PROGRAM', rest);
}

export function callLine(record: CallRecord, show: ShowTime): string {
  const time = show(record.realTime);
  if (record.kind === 'lost')
    return callColumns(time, '-', '-', '-', `lost ${record.count} records`);
  const rest =
    record.kind === 'exit'
      ? countsText(record.calls)
      : callResult(
          record.call,
          record.altered ? 'altered' : 'unaltered',
          show(record.returnedTime),
        );
  return callColumns(time, String(record.pid), userWord(record.user), word(record.program), rest);
}

function eventColumns(time: string, pid: string, user: string, kind: string, text: string): string {
  return `${time} ${pid.padStart(7)} ${user.padEnd(8)} ${kind.padEnd(7)} ${text}`;
}

export function eventHeading(show: ShowTime): string {
  return eventColumns(timeHeading(show), 'PID', 'USER', 'KIND', 'EVENT');
}

export function eventLine(event: EventRecord, show: ShowTime): string {
  const { realTime, pid, user, kind, text } = event;
  return eventColumns(show(realTime), String(pid ?? '-'), userWord(user), kind, printable(text));
}
