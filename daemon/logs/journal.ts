/** One log: its rows go to the store and to a text file, and either may fail without the other. */

import { existsSync, renameSync, rmSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Warning } from '../../shared/protocol/common';
import type { ResultOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import { Outlet, type Destination } from './outlet';
import { EVERYTHING, readSlice } from './queries';
import type { RecordStore, RowOf, Table } from './store';
import { TextLog, type PageLayout } from './text-log';

export interface JournalFormat<T extends Table> extends Omit<Destination<RowOf[T]>, 'write'> {
  readonly table: T;
  insert(rows: readonly RowOf[T][]): void;
  line(row: RowOf[T]): string;
  heading(page: number): string;
}

type Rebuilt = ResultOf<'buildlog'>['logs'][number];

/** The most of the records that is lost if the daemon is killed. */
const STORE_WITHIN_MS = 250;

export class Journal<T extends Table> {
  private text: TextLog;
  private readonly toStore: Outlet<RowOf[T]>;
  private readonly toText: Outlet<RowOf[T]>;

  constructor(
    private readonly store: RecordStore,
    private readonly format: JournalFormat<T>,
    private layout: PageLayout,
  ) {
    this.text = new TextLog(format.path, layout, format.heading);
    this.toStore = new Outlet({ ...format, path: store.path, write: format.insert });
    this.toText = new Outlet({
      ...format,
      write: (rows): void => this.text.append(rows.map(format.line)),
    });
  }

  /** Records that the store has refused, and does not yet hold a note of. */
  get unstored(): number {
    return this.toStore.unwritten;
  }

  add(row: RowOf[T], withinMs: number): void {
    this.toStore.add(row, Math.min(withinMs, STORE_WITHIN_MS));
    this.toText.add(row, withinMs);
  }

  flush(): void {
    this.toStore.flush();
    this.toText.flush();
  }

  turnPage(layout: PageLayout): void {
    this.flush();
    this.layout = layout;
    this.text.turnPage(layout);
  }

  warnings(): Warning[] {
    return [...this.toStore.warnings(), ...this.toText.warnings()];
  }

  /** The old text is kept, since it may reach further back than the store. */
  async rebuild(): Promise<Rebuilt> {
    const file = this.format.path;
    const draft = new TextLog(`${file}.new`, this.layout, this.format.heading);
    try {
      rmSync(draft.path, { force: true });
      return await this.copyStoredRows(draft);
    } catch (error) {
      rmSync(draft.path, { force: true });
      throw new Refusal(
        'log-unwritable',
        `Cannot rebuild ${file}: ${(error as Error).message}.`,
        'Make room in its folder, then run "hourglass buildlog" again.',
      );
    }
  }

  private async copyStoredRows(draft: TextLog): Promise<Rebuilt> {
    const { table, path: file, line } = this.format;
    for (let after = 0, records = 0; ; await nextTurn()) {
      this.toStore.flush();
      const { until } = this.store.range(table);
      const rows = readSlice(this.store, table, EVERYTHING, { after, until }, 20_000);
      draft.append(rows.map(line));
      records += rows.length;
      after = rows.at(-1)?.id ?? until;
      // In the same turn as the last read, so that no row is missed or written twice.
      if (after === until) return { file, records, oldFile: this.replaceText(draft) };
    }
  }

  private replaceText(draft: TextLog): string | null {
    const file = this.format.path;
    const oldFile = existsSync(file) ? `${file}.old` : null;
    if (oldFile !== null) renameSync(file, oldFile);
    draft.moveTo(file);
    this.text = draft;
    this.toText.forget();
    return oldFile;
  }
}
