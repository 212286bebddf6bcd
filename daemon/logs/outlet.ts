/** A place that records go to, a batch at a time. It counts those that it could not write. */

import type { Warning } from '../../shared/protocol/common';

export interface Destination<Row> {
  readonly path: string;
  /** Writes all of the rows, or throws. */
  write(rows: readonly Row[]): void;
  /** How many records a row stands for. */
  weigh(row: Row): number;
  /** The row that marks a gap, once writing works again. */
  noteOfLoss(count: number): Row;
}

/** Bounds both the memory held and the time for which one write keeps the daemon busy. */
const BATCH_ROWS = 2048;

export class Outlet<Row> {
  private rows: Row[] = [];
  private timer: NodeJS.Timeout | undefined;
  private failure = '';
  /** Records dropped since the last write that worked. */
  unwritten = 0;

  constructor(private readonly destination: Destination<Row>) {}

  /** A timer runs only while rows wait, so an idle daemon sleeps. */
  add(row: Row, withinMs: number): void {
    this.rows.push(row);
    if (withinMs === 0 || this.rows.length >= BATCH_ROWS) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), withinMs).unref();
  }

  flush(): void {
    const rows = this.take();
    if (this.unwritten > 0) rows.unshift(this.destination.noteOfLoss(this.unwritten));
    if (rows.length === 0) return;
    try {
      this.destination.write(rows);
      this.unwritten = 0;
    } catch (error) {
      this.failure = (error as Error).message;
      this.unwritten = rows.reduce((sum, row) => sum + this.destination.weigh(row), 0);
    }
  }

  /** For when the destination has been given everything by another way. */
  forget(): void {
    this.take();
    this.unwritten = 0;
  }

  warnings(): Warning[] {
    if (this.unwritten === 0) return [];
    const { path } = this.destination;
    const message = `Cannot write ${path} (${this.failure}). Records missing from it: ${this.unwritten}.`;
    return [{ code: 'log-unwritable', message }];
  }

  private take(): Row[] {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.rows.splice(0);
  }
}
