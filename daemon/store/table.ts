/** One table of the state store: read from memory, and written only where it has changed. */

import type Database from 'better-sqlite3';
import type { Codec } from './format';

export class StoredTable<Key extends string | number, Value> {
  private readonly values = new Map<Key, Value>();
  private readonly unsaved = new Set<Key>();

  constructor(
    private readonly name: string,
    private readonly codec: Codec<Key, Value>,
  ) {}

  get rows(): ReadonlyMap<Key, Value> {
    return this.values;
  }

  get isSaved(): boolean {
    return this.unsaved.size === 0;
  }

  set(key: Key, value: Value): void {
    if (this.values.get(key) === value) return;
    this.unsaved.add(key);
    this.values.set(key, value);
  }

  delete(key: Key): void {
    if (this.values.delete(key)) this.unsaved.add(key);
  }

  replaceAll(rows: ReadonlyMap<Key, Value>): void {
    for (const [key, value] of rows) this.set(key, value);
    if (this.values.size === rows.size) return;
    for (const key of this.values.keys()) if (!rows.has(key)) this.delete(key);
  }

  load(database: Database.Database): void {
    const rows = database.prepare<[], { key: Key; value: string }>(`SELECT * FROM ${this.name}`);
    this.values.clear();
    for (const { key, value } of rows.all()) this.values.set(key, this.codec.decode(value, key));
  }

  /** Call `markSaved` once the transaction has been committed. */
  write(database: Database.Database): void {
    const put = database.prepare(`REPLACE INTO ${this.name} VALUES (?, ?)`);
    const remove = database.prepare(`DELETE FROM ${this.name} WHERE key = ?`);
    for (const key of this.unsaved) {
      const value = this.values.get(key);
      if (value === undefined) remove.run(key);
      else put.run(key, this.codec.encode(value));
    }
  }

  markSaved(): void {
    this.unsaved.clear();
  }
}
