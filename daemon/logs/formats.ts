/** What sets the call log and the event log apart. */

import { callHeading, callLine, eventHeading, eventLine, showUtc } from '../../shared/log-lines';
import type { RecorderHost } from '../recorder';
import type { JournalFormat } from './journal';
import { lostRow, nowUs, toCallRecord, toEventRecord, weightOf, type EventRow } from './rows';
import type { RecordStore } from './store';

export function callFormat(store: RecordStore, host: RecorderHost): JournalFormat<'calls'> {
  return {
    table: 'calls',
    path: host.paths.callLog,
    insert: (rows) => store.addCalls(rows),
    line: (row) => callLine(toCallRecord(row, host), showUtc),
    heading: (page) => `${callHeading(showUtc)}    HourGlass call log, page ${page}`,
    weigh: weightOf,
    noteOfLoss: lostRow,
  };
}

export function eventFormat(store: RecordStore, host: RecorderHost): JournalFormat<'events'> {
  return {
    table: 'events',
    path: host.paths.eventLog,
    insert: (rows) => store.addEvents(rows),
    line: (row) => eventLine(toEventRecord(row, host), showUtc),
    heading: () => eventHeading(showUtc),
    weigh: (row) => row.lost ?? 1,
    noteOfLoss: (lost): EventRow => {
      const text = `events that could not be written here: ${lost}`;
      return { kind: 'fault', realUs: nowUs(), pid: null, uid: null, text, lost };
    },
  };
}
