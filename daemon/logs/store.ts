/** The SQLite file that holds the records and the logging settings, within a fixed size. */

import Database from 'better-sqlite3';
import { openDatabase } from '../store/database';
import { isSameSource, type CallRow, type EventRow, type OneCallRow } from './rows';

const CALL_STORE_BYTES = 64 * 2 ** 20;
export const MAX_STORED_EVENTS = 10_000;
const MEMORY_STORE_BYTES = 8 * 2 ** 20;
const TRIM_ROWS = 4096;

const MIGRATIONS = [
  `CREATE TABLE calls (
     id INTEGER PRIMARY KEY, kind TEXT NOT NULL, realUs INTEGER NOT NULL,
     pid INTEGER, uid INTEGER, program TEXT,
     call TEXT, altered INTEGER, returnedSeconds INTEGER, returnedNs INTEGER,
     counts TEXT, lost INTEGER
   );
   CREATE TABLE events (
     id INTEGER PRIMARY KEY, kind TEXT NOT NULL, realUs INTEGER NOT NULL,
     pid INTEGER, uid INTEGER, text TEXT NOT NULL
   );
   CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);`,
];

/** Calls from one source are inserted this many at a time, which binds far fewer values. */
const RUN_ROWS = 32;

function insertCalls(values: string, rows: number): string {
  return `INSERT INTO calls (kind, realUs, returnedSeconds, returnedNs, pid, uid, program, call, altered)
    VALUES ${Array(rows).fill(`('call', ?, ?, ?, ${values})`).join()}`;
}

const INSERT_CALL = insertCalls('?, ?, ?, ?, ?', 1);
const INSERT_RUN = insertCalls('@pid, @uid, @program, @call, @altered', RUN_ROWS);
const INSERT_OTHER = {
  exit: `INSERT INTO calls (kind, realUs, pid, uid, program, counts)
    VALUES (@kind, @realUs, @pid, @uid, @program, @counts)`,
  lost: 'INSERT INTO calls (kind, realUs, lost) VALUES (@kind, @realUs, @lost)',
};

export interface RowOf {
  readonly calls: CallRow;
  readonly events: EventRow;
}
export type Table = keyof RowOf;

/** The ids above `after`, up to and including `until`. */
export interface IdRange {
  readonly after: number;
  readonly until: number;
}

export class RecordStore {
  private readonly statements = new Map<string, Database.Statement>();

  private constructor(
    readonly path: string,
    private readonly database: Database.Database,
    private readonly capBytes: number,
    /** What went wrong while opening it, for the operator. */
    readonly trouble: string | null,
  ) {}

  /** Falls back to memory: clocks must work even where nothing can be recorded. */
  static open(path: string, capBytes = CALL_STORE_BYTES): RecordStore {
    try {
      const { database, setAside } = openDatabase(path, MIGRATIONS);
      database.pragma('cache_size = -2048');
      const trouble = setAside && `${path} was damaged and is kept as ${setAside}. Logging is off.`;
      return new RecordStore(path, database, capBytes, trouble);
    } catch (error) {
      const trouble =
        `Cannot open ${path} (${(error as Error).message}). ` +
        'Records and logging settings are kept in memory until the daemon restarts.';
      const database = new Database(':memory:').exec(MIGRATIONS.join(''));
      return new RecordStore(path, database, MEMORY_STORE_BYTES, trouble);
    }
  }

  sql(text: string): Database.Statement {
    const statement = this.statements.get(text) ?? this.database.prepare(text);
    this.statements.set(text, statement);
    return statement;
  }

  /** Rows leave only from the old end, so the ids have no gaps. */
  range(table: Table): IdRange {
    return this.sql(
      `SELECT coalesce((SELECT min(id) FROM ${table}) - 1, 0) AS after,
              coalesce((SELECT max(id) FROM ${table}), 0) AS until`,
    ).get() as IdRange;
  }

  addCalls(rows: readonly CallRow[]): void {
    const lost = rows.reduce((sum, row) => sum + (row.kind === 'lost' ? row.lost : 0), 0);
    this.database.transaction(() => {
      const run: OneCallRow[] = [];
      for (const row of rows) {
        if (run.length === RUN_ROWS || row.kind !== 'call' || !isSameSource(row, run[0])) {
          this.addRun(run.splice(0));
        }
        if (row.kind === 'call') run.push(row);
        else this.sql(INSERT_OTHER[row.kind]).run(row);
      }
      this.addRun(run);
      if (lost > 0) this.save('lost', this.lostCalls() + lost);
      this.trimCalls();
    })();
  }

  /** The sum of every note of a loss, trimmed ones included. */
  lostCalls(): number {
    return Number(this.load('lost') ?? 0);
  }

  addEvents(rows: readonly EventRow[]): void {
    const add = this.sql(
      'INSERT INTO events (kind, realUs, pid, uid, text) VALUES (@kind, @realUs, @pid, @uid, @text)',
    );
    const trim = this.sql('DELETE FROM events WHERE id <= (SELECT max(id) FROM events) - ?');
    this.database.transaction(() => {
      for (const row of rows) add.run(row);
      trim.run(MAX_STORED_EVENTS);
    })();
  }

  load(name: string): unknown {
    const value = this.sql('SELECT value FROM settings WHERE name = ?').pluck().get(name);
    return typeof value === 'string' ? JSON.parse(value) : undefined;
  }

  save(name: string, value: unknown): void {
    this.sql('REPLACE INTO settings VALUES (?, ?)').run(name, JSON.stringify(value));
  }

  close(): void {
    this.database.close();
  }

  private addRun(run: readonly OneCallRow[]): void {
    if (run.length === RUN_ROWS) {
      const times: number[] = [];
      for (const row of run) times.push(row.realUs, row.returnedSeconds, row.returnedNs);
      this.sql(INSERT_RUN).run(times, run[0]);
      return;
    }
    const add = this.sql(INSERT_CALL);
    // By position, which binds twice as fast as by name.
    for (const { realUs, returnedSeconds, returnedNs, pid, uid, program, call, altered } of run) {
      add.run(realUs, returnedSeconds, returnedNs, pid, uid, program, call, altered);
    }
  }

  private usedBytes(): number {
    return this.sql(
      `SELECT (page_count - freelist_count) * page_size
       FROM pragma_page_count, pragma_freelist_count, pragma_page_size`,
    )
      .pluck()
      .get() as number;
  }

  /** Only calls make way, so that a flood of them cannot push the events out. */
  private trimCalls(): void {
    while (this.usedBytes() > this.capBytes) {
      const { after, until } = this.range('calls');
      // The newest row stays, so that ids never start again.
      const last = Math.min(after + TRIM_ROWS, until - 1);
      if (this.sql('DELETE FROM calls WHERE id <= ?').run(last).changes === 0) return;
    }
  }
}
