/** `showlog`. Anyone may ask, and only root is told of other users. */

import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import type { Logs } from '../logs/logs';
import { rangeOfLast, readPage, summarise, type Filter, type Page } from '../logs/queries';
import { toCallRecord, toEventRecord } from '../logs/rows';
import { resolveSinceUs } from '../logs/since';
import type { Table } from '../logs/store';
import type { Caller } from '../processes/caller';
import type { Handlers } from './handler';

type Names = 'showlog.calls' | 'showlog.summary' | 'showlog.events';
type Query = ParamsOf<'showlog.calls'>;

function filterOf({ since, timeZone, program, pid }: Query, caller: Caller): Filter {
  return {
    sinceUs: since === undefined ? null : resolveSinceUs(since, timeZone),
    viewer: caller.uid === 0 ? null : caller.uid,
    program: program ?? null,
    pid: pid ?? null,
  };
}

async function page<T extends Table>(
  logs: Logs,
  table: T,
  query: Query,
  caller: Caller,
): Promise<Page<T>> {
  const { cursor, last } = query;
  // The cursor carries the start on, which a span such as "10 seconds" would otherwise move.
  const filter = { ...filterOf(query, caller), ...(cursor && { sinceUs: cursor.sinceUs }) };
  if (cursor === undefined) logs.catchUp();
  const range = cursor ?? (await rangeOfLast(logs.store, table, filter, last));
  return readPage(logs.store, table, filter, range);
}

export function showlogHandlers(logs: Logs): Handlers<Names> {
  return {
    'showlog.calls': {
      access: 'anyone',
      async run(query, caller): Promise<ResultOf<'showlog.calls'>> {
        const { rows, next } = await page(logs, 'calls', query, caller);
        const records = rows.map((row) => toCallRecord(row, logs.users));
        return { records, lostRecords: logs.lostRecords(), next };
      },
    },
    'showlog.summary': {
      access: 'anyone',
      async run(query, caller): Promise<ResultOf<'showlog.summary'>> {
        const filter = filterOf(query, caller);
        logs.catchUp();
        return { programs: await summarise(logs.store, filter), lostRecords: logs.lostRecords() };
      },
    },
    'showlog.events': {
      access: 'anyone',
      async run(query, caller): Promise<ResultOf<'showlog.events'>> {
        const { rows, next } = await page(logs, 'events', query, caller);
        return { events: rows.map((row) => toEventRecord(row, logs.users)), next };
      },
    },
  };
}
