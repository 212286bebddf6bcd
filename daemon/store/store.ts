/** The file of the state store. Changes reach the disk together, at `flush`. */

import type Database from 'better-sqlite3';
import { isDamage, moveAside, openDatabase } from './database';
import { CODECS, MIGRATIONS } from './format';
import { StoredTable } from './table';

export class Store {
  readonly settings = new StoredTable('settings', CODECS.settings);
  readonly namedClocks = new StoredTable('named_clocks', CODECS.named_clocks);
  readonly clocks = new StoredTable('clocks', CODECS.clocks);
  readonly processes = new StoredTable('processes', CODECS.processes);
  readonly pins = new StoredTable('pins', CODECS.pins);
  /** Where a damaged file was moved to at the start. */
  setAside: string | null = null;
  /** Why the last changes are not on the disk. They are kept, and tried again at each flush. */
  failure: string | null = null;
  private database: Database.Database | undefined;
  private readonly tables = [
    this.settings,
    this.namedClocks,
    this.clocks,
    this.processes,
    this.pins,
  ];

  constructor(readonly path: string) {
    try {
      this.load();
    } catch (error) {
      if (!(error instanceof SyntaxError || error instanceof TypeError || isDamage(error))) {
        throw error;
      }
      this.close();
      this.setAside = moveAside(path);
      this.load();
    }
  }

  flush(): void {
    const { database } = this;
    const changed = this.tables.filter((table) => !table.isSaved);
    if (database === undefined || changed.length === 0) return;
    try {
      database.transaction(() => changed.forEach((table) => table.write(database)))();
      for (const table of changed) table.markSaved();
      this.failure = null;
    } catch (error) {
      this.failure = (error as Error).message;
    }
  }

  close(): void {
    this.database?.close();
    this.database = undefined;
  }

  private load(): void {
    const { database, setAside } = openDatabase(this.path, MIGRATIONS);
    this.database = database;
    this.setAside ??= setAside;
    for (const table of this.tables) table.load(database);
  }
}

export function describeDamage(setAside: string): string {
  return `The state store was damaged, and is set aside as ${setAside}. Its clocks and settings are lost.`;
}
