/** What sets the call log and the event log apart. */

import { callHeading, callLine, eventHeading, eventLine, showUtc } from '../../shared/log-lines';
import type { JournalFormat } from './journal';
import {
  isSameSource,
  secondText,
  type CallRow,
  lostRow,
  nowUs,
  toCallRecord,
  toEventRecord,
  weightOf,
  type EventRow,
  type Users,
} from './rows';
import type { RecordStore } from './store';

const THREE_DIGITS = Array.from({ length: 1000 }, (_, n) => String(n).padStart(3, '0'));

/** The same text as `showUtc` gives. */
function timeText(seconds: number, us: number): string {
  return `${secondText(seconds)}${THREE_DIGITS[Math.floor(us / 1000)]}${THREE_DIGITS[us % 1000]}Z`;
}

/** A call's line is its two times around a middle, which is laid out once for a run of calls. */
function callLines(users: Users): (row: CallRow) => string {
  let source: CallRow | undefined;
  let middle = '';
  return (row) => {
    if (row.kind !== 'call') return callLine(toCallRecord(row, users), showUtc);
    if (!isSameSource(row, source)) {
      source = row;
      middle = callLine(toCallRecord(row, users), () => '');
    }
    const realSeconds = Math.floor(row.realUs / 1e6);
    const real = timeText(realSeconds, row.realUs - realSeconds * 1e6);
    return real + middle + timeText(row.returnedSeconds, Math.floor(row.returnedNs / 1000));
  };
}

export function callFormat(store: RecordStore, path: string, users: Users): JournalFormat<'calls'> {
  return {
    table: 'calls',
    path,
    insert: (rows) => store.addCalls(rows),
    line: callLines(users),
    heading: (page) => `${callHeading(showUtc)}    HourGlass call log, page ${page}`,
    weigh: weightOf,
    noteOfLoss: lostRow,
  };
}

export function eventFormat(
  store: RecordStore,
  path: string,
  users: Users,
): JournalFormat<'events'> {
  return {
    table: 'events',
    path,
    insert: (rows) => store.addEvents(rows),
    line: (row) => eventLine(toEventRecord(row, users), showUtc),
    heading: () => eventHeading(showUtc),
    weigh: (row) => row.lost ?? 1,
    noteOfLoss: (lost): EventRow => {
      const text = `events that could not be written here: ${lost}`;
      return { kind: 'fault', realUs: nowUs(), pid: null, uid: null, text, lost };
    },
  };
}
