/**
 * Reads the store a slice at a time, so that kernel events are still taken during a long search.
 */

import { setImmediate as nextTurn } from 'node:timers/promises';
import { CALLS, type Call } from '../../shared/calls';
import type { Cursor, ProgramSummary } from '../../shared/protocol/logs';
import { recordOf } from '../../shared/records';
import { callCount } from '../processes/calls';
import { countsOf, instantOf, type ExitRow, type OneCallRow } from './rows';
import type { IdRange, RecordStore, RowOf, Table } from './store';

const SLICE_ROWS = 20_000;
const PAGE_ROWS = 2000;

/** Null lets everything through. */
export interface Filter {
  readonly sinceUs: number | null;
  /** A user other than root, who may not see what other users do. */
  readonly viewer: number | null;
  readonly program: string | null;
  readonly pid: number | null;
}

export const EVERYTHING: Filter = { sinceUs: null, viewer: null, program: null, pid: null };

const IN_SLICE = 'id > @after AND id <= @until AND (@sinceUs IS NULL OR realUs >= @sinceUs)';

const MATCHING: Record<Table, string> = {
  calls: `FROM calls WHERE ${IN_SLICE}
    AND (@viewer IS NULL OR uid = @viewer OR kind = 'lost')
    AND (@program IS NULL OR program = @program) AND (@pid IS NULL OR pid = @pid)`,
  events: `FROM events WHERE ${IN_SLICE}
    AND (@viewer IS NULL OR uid IN (@viewer, 0) OR kind = 'notice')`,
};

async function* slices({ after, until }: IdRange): AsyncGenerator<IdRange> {
  for (; after < until; after += SLICE_ROWS) {
    yield { after, until: Math.min(after + SLICE_ROWS, until) };
    await nextTurn();
  }
}

/** The ids that hold the last `count` matches, or all of them. */
export async function rangeOfLast(
  store: RecordStore,
  table: Table,
  filter: Filter,
  count: number | undefined,
): Promise<IdRange> {
  const whole = store.range(table);
  if (count === undefined) return whole;
  const newest = store.sql(`SELECT id ${MATCHING[table]} ORDER BY id DESC LIMIT @count`).pluck();
  for (let until = whole.until; until > whole.after; until -= SLICE_ROWS) {
    const ids = newest.all({ ...filter, after: until - SLICE_ROWS, until, count }) as number[];
    count -= ids.length;
    if (count === 0) return { after: Math.min(...ids) - 1, until: whole.until };
    await nextTurn();
  }
  return whole;
}

export interface Page<T extends Table> {
  readonly rows: RowOf[T][];
  readonly next: Cursor | null;
}

export function readSlice<T extends Table>(
  store: RecordStore,
  table: T,
  filter: Filter,
  slice: IdRange,
  count = PAGE_ROWS,
): (RowOf[T] & { id: number })[] {
  const oldest = store.sql(`SELECT * ${MATCHING[table]} ORDER BY id LIMIT @count`);
  return oldest.all({ ...filter, ...slice, count }) as (RowOf[T] & { id: number })[];
}

export async function readPage<T extends Table>(
  store: RecordStore,
  table: T,
  filter: Filter,
  wanted: IdRange,
): Promise<Page<T>> {
  const stored = store.range(table);
  const after = Math.max(wanted.after, stored.after);
  const until = Math.min(wanted.until, stored.until);
  const rows: (RowOf[T] & { id: number })[] = [];
  for await (const slice of slices({ after, until })) {
    rows.push(...readSlice(store, table, filter, slice, PAGE_ROWS - rows.length));
    const last = rows[PAGE_ROWS - 1];
    if (last !== undefined)
      return { rows, next: { after: last.id, until, sinceUs: filter.sinceUs } };
  }
  return { rows, next: null };
}

type Tally = Record<'altered' | 'unaltered', Record<Call, number>>;

function emptyTally(): Tally {
  const zeros = (): Record<Call, number> => recordOf(CALLS, () => 0);
  return { altered: zeros(), unaltered: zeros() };
}

function combine(into: Tally, other: Tally, merge: (a: number, b: number) => number): void {
  for (const clock of ['altered', 'unaltered'] as const) {
    for (const call of CALLS) into[clock][call] = merge(into[clock][call], other[clock][call]);
  }
}

/** One program's calls. An exit summary counts the same calls as the records before it. */
class ProgramTally {
  private readonly calls = emptyTally();
  private readonly unended = new Map<number, Tally>();
  private processes = 0;
  private lastUs = 0;

  add(group: (OneCallRow | ExitRow) & { size: number }): void {
    const tally = this.unended.get(group.pid) ?? emptyTally();
    this.unended.set(group.pid, tally);
    if (group.kind === 'call') {
      tally[group.altered === 1 ? 'altered' : 'unaltered'][group.call] += group.size;
    } else {
      combine(tally, countsOf(group), Math.max);
      this.end(group.pid, tally);
    }
    if (callCount(tally) > 0) this.lastUs = Math.max(this.lastUs, group.realUs);
  }

  summary(program: string): ProgramSummary {
    for (const [pid, tally] of this.unended) this.end(pid, tally);
    const { processes, calls } = this;
    return { program, processes, calls, lastSeen: instantOf(this.lastUs) };
  }

  private end(pid: number, tally: Tally): void {
    this.unended.delete(pid);
    combine(this.calls, tally, (a, b) => a + b);
    if (callCount(tally) > 0) this.processes++;
  }
}

/** The programs that asked for the time, the busiest first. */
export async function summarise(store: RecordStore, filter: Filter): Promise<ProgramSummary[]> {
  const groups = store.sql(
    `SELECT kind, program, pid, call, altered, counts, count(*) AS size, max(realUs) AS realUs
     ${MATCHING.calls} AND kind != 'lost'
     GROUP BY pid, program, call, altered, iif(kind = 'exit', id, 0) ORDER BY min(id)`,
  );
  const programs = new Map<string, ProgramTally>();
  for await (const slice of slices(store.range('calls'))) {
    const found = groups.all({ ...filter, ...slice }) as Parameters<ProgramTally['add']>[0][];
    for (const group of found) {
      const tally = programs.get(group.program) ?? new ProgramTally();
      programs.set(group.program, tally);
      tally.add(group);
    }
  }
  return [...programs]
    .map(([program, tally]) => tally.summary(program))
    .filter((summary) => summary.processes > 0)
    .sort((a, b) => callCount(b.calls) - callCount(a.calls));
}
