/** The state store. Everything is read from memory; changes reach the disk together, at `flush`. */

import type Database from 'better-sqlite3';
import { isDamage, moveAside, openDatabase } from './database';

const MIGRATIONS = [
  `CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
   CREATE TABLE named_clocks (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
   CREATE TABLE clocks (key INTEGER PRIMARY KEY, value TEXT NOT NULL) STRICT;
   CREATE TABLE processes (key INTEGER PRIMARY KEY, value TEXT NOT NULL) STRICT;`,
];

const TABLES = ['settings', 'named_clocks', 'clocks', 'processes'] as const;
export type TableName = (typeof TABLES)[number];
type Key = string | number;

/** These fields are too large for a JSON number, and are stored as decimal text. */
const BIG_FIELD = /Ns$|^rate$|^speed$|^inode$/;

function encode(value: unknown): string {
  return JSON.stringify(value, (_, field) => (typeof field === 'bigint' ? String(field) : field));
}

function decode(text: string): unknown {
  return JSON.parse(text, (name, field) => (BIG_FIELD.test(name) ? BigInt(field) : field));
}

export class StoredMap<K extends Key, V> {
  private readonly rows = new Map<K, V>();
  readonly unsaved = new Set<K>();

  get size(): number {
    return this.rows.size;
  }

  get(key: K): V | undefined {
    return this.rows.get(key);
  }

  keys(): K[] {
    return [...this.rows.keys()];
  }

  values(): V[] {
    return [...this.rows.values()];
  }

  set(key: K, value: V): void {
    this.rows.set(key, value);
    this.unsaved.add(key);
  }

  delete(key: K): void {
    if (this.rows.delete(key)) this.unsaved.add(key);
  }

  clear(): void {
    for (const key of this.keys()) this.delete(key);
  }
}

export class Store {
  /** Where a damaged file was moved to at the start. */
  setAside: string | null = null;
  /** Why the last changes are not on the disk. They are kept, and tried again at each flush. */
  failure: string | null = null;
  private database: Database.Database | undefined;
  private readonly maps = new Map(TABLES.map((name) => [name, new StoredMap<Key, unknown>()]));

  constructor(readonly path: string) {
    try {
      this.load();
    } catch (error) {
      if (!(error instanceof SyntaxError || error instanceof TypeError || isDamage(error))) {
        throw error;
      }
      this.close();
      this.setAside = moveAside(path);
      for (const map of this.maps.values()) map.clear();
      this.load();
    }
  }

  table<K extends Key, V>(name: TableName): StoredMap<K, V> {
    return this.maps.get(name) as StoredMap<K, V>;
  }

  flush(): void {
    const { database } = this;
    const changed = [...this.maps].filter(([, map]) => map.unsaved.size > 0);
    if (database === undefined || changed.length === 0) return;
    try {
      database.transaction(() => changed.forEach(([name, map]) => save(database, name, map)))();
      for (const [, map] of changed) map.unsaved.clear();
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
    for (const [name, map] of this.maps) {
      const rows = database.prepare<[], { key: Key; value: string }>(`SELECT * FROM ${name}`);
      for (const { key, value } of rows.all()) map.set(key, decode(value));
      map.unsaved.clear();
    }
  }
}

function save(database: Database.Database, name: TableName, map: StoredMap<Key, unknown>): void {
  const put = database.prepare(`REPLACE INTO ${name} VALUES (?, ?)`);
  const remove = database.prepare(`DELETE FROM ${name} WHERE key = ?`);
  for (const key of map.unsaved) {
    const value = map.get(key);
    if (value === undefined) remove.run(key);
    else put.run(key, encode(value));
  }
}
