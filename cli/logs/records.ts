/** Fetches records a page at a time, and shows them. */

import { callHeading, callLine, eventHeading, eventLine } from '../../shared/log-lines';
import type { CallCounts } from '../../shared/protocol/common';
import type { Cursor, EventRecord, ProgramSummary } from '../../shared/protocol/logs';
import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { call } from '../daemon/client';
import { counted, table, type Column } from '../output/layout';
import type { Output } from '../output/output';
import { timeShower } from './times';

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

export function eventLines(events: readonly EventRecord[], out: Output): string[] {
  if (events.length === 0) return ['No events.'];
  const show = timeShower(out);
  return [eventHeading(show), ...events.map((event) => eventLine(event, show))];
}

export async function showEvents(query: ParamsOf<'showlog.events'>, out: Output): Promise<void> {
  const events = await readEvents(query);
  out.report('showlog.events', { events, next: null }, () => eventLines(events, out));
}

/** Text is printed as it arrives, since there may be a million records. */
export async function showCalls(query: ParamsOf<'showlog.calls'>, out: Output): Promise<void> {
  const show = timeShower(out);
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

function number(title: string, cell: (row: ProgramSummary) => number): Column<ProgramSummary> {
  return { title, cell, align: 'right' };
}

function calls(name: keyof CallCounts['altered']): Column<ProgramSummary> {
  return number(name, (row) => row.calls.altered[name] + row.calls.unaltered[name]);
}

function summaryLines(programs: readonly ProgramSummary[], out: Output): string[] {
  if (programs.length === 0) return ['No program has been logged asking for the time.'];
  const show = timeShower(out);
  return table<ProgramSummary>(
    [
      { title: 'PROGRAM', cell: ({ program }) => program },
      number('PROCESSES', ({ processes }) => processes),
      calls('clock_gettime'),
      calls('gettimeofday'),
      calls('time'),
      number('ALTERED', (row) => Object.values(row.calls.altered).reduce((a, b) => a + b)),
      { title: 'LAST SEEN', cell: ({ lastSeen }) => show(lastSeen).replace(/\.\d+/, '') },
    ],
    programs,
  );
}

export async function showSummary(query: ParamsOf<'showlog.summary'>, out: Output): Promise<void> {
  const summary = await call('showlog.summary', query);
  out.report('showlog.summary', summary, () => [
    ...summaryLines(summary.programs, out),
    ...lossLines(summary.lostRecords),
  ]);
}
