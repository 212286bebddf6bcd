/** Fetches records a page at a time, and shows them. */

import { CALLS } from '../../shared/calls';
import {
  callHeading,
  callLine,
  eventHeading,
  eventLine,
  type ShowTime,
} from '../../shared/log-lines';
import type { Cursor, EventRecord, ProgramSummary } from '../../shared/protocol/logs';
import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { counted } from '../../shared/text/phrases';
import { call } from '../client/call';
import { timesAltered, timesCalled } from '../output/counts';
import { type Column, table } from '../output/layout';
import type { Output } from '../output/output';
import { timeText } from '../output/times';
import { recordTimeText } from './record-times';

async function* pages<Name extends 'showlog.calls' | 'showlog.events'>(
  operation: Name,
  query: ParamsOf<Name>,
): AsyncGenerator<ResultOf<Name>> {
  for (let cursor: Cursor | null | undefined; cursor !== null;) {
    const page: ResultOf<Name> = await call(operation, { ...query, cursor });
    yield page;
    cursor = (page as { next: Cursor | null }).next;
  }
}

function lossLines(lostRecords: number): string[] {
  return lostRecords === 0 ? [] : [`${counted(lostRecords, 'call record')} lost in all.`];
}

export async function readEvents(query: ParamsOf<'showlog.events'> = {}): Promise<EventRecord[]> {
  const events: EventRecord[] = [];
  for await (const page of pages('showlog.events', query)) events.push(...page.events);
  return events;
}

export async function showEvents(query: ParamsOf<'showlog.events'>, out: Output): Promise<void> {
  const events = await readEvents(query);
  const show = await recordTimeText(out);
  out.report('showlog.events', { events, next: null }, () =>
    events.length === 0
      ? ['No events.']
      : [eventHeading(show), ...events.map((event) => eventLine(event, show))],
  );
}

/** Text is printed as it arrives, since there may be a million records. */
export async function showCalls(query: ParamsOf<'showlog.calls'>, out: Output): Promise<void> {
  const show = await recordTimeText(out);
  const all: ResultOf<'showlog.calls'> = { records: [], lostRecords: 0, next: null };
  let printed = 0;
  for await (const { records, lostRecords } of pages('showlog.calls', query)) {
    all.lostRecords = lostRecords;
    if (out.json) {
      all.records.push(...records);
      continue;
    }
    if (printed === 0 && records.length > 0) out.print(callHeading(show));
    out.printAll(records.map((record) => callLine(record, show)));
    printed += records.length;
  }
  out.report('showlog.calls', all, () => [
    ...(printed === 0 ? ['No call records.'] : []),
    ...lossLines(all.lostRecords),
  ]);
}

function numberColumn(
  title: string,
  cell: (row: ProgramSummary) => number,
): Column<ProgramSummary> {
  return { title, cell, align: 'right' };
}

function summaryLines(programs: readonly ProgramSummary[], show: ShowTime): string[] {
  if (programs.length === 0) return ['No program has been logged asking for the time.'];
  return table<ProgramSummary>(
    [
      { title: 'PROGRAM', cell: ({ program }) => program },
      numberColumn('PROCESSES', ({ processes }) => processes),
      ...CALLS.map((name) => numberColumn(name, ({ calls }) => timesCalled(calls, name))),
      numberColumn('ALTERED', ({ calls }) => timesAltered(calls)),
      { title: 'LAST SEEN', cell: ({ lastSeen }) => show(lastSeen) },
    ],
    programs,
  );
}

export async function showSummary(query: ParamsOf<'showlog.summary'>, out: Output): Promise<void> {
  const summary = await call('showlog.summary', query);
  const show = await timeText(out.settings);
  out.report('showlog.summary', summary, () => [
    ...summaryLines(summary.programs, show),
    ...lossLines(summary.lostRecords),
  ]);
}
