/** Opens an SQLite file at the current version of its format. */

import Database from 'better-sqlite3';
import { closeSync, existsSync, openSync, renameSync } from 'node:fs';
import { Refusal } from '../../shared/refusal';

export interface OpenedDatabase {
  readonly database: Database.Database;
  /** Where a damaged file was moved to; the database is then a new one. */
  readonly setAside: string | null;
}

class DamagedError extends Error {}

/** Each migration is SQL that takes the format one version on. Add to the list; never edit it. */
export function openDatabase(path: string, migrations: readonly string[]): OpenedDatabase {
  try {
    return { database: openSound(path, migrations), setAside: null };
  } catch (error) {
    if (!isDamage(error)) throw error;
    const setAside = moveAside(path);
    return { database: openSound(path, migrations), setAside };
  }
}

export function isDamage(error: unknown): boolean {
  const { code = '' } = error as { code?: string };
  return error instanceof DamagedError || /^SQLITE_(CORRUPT|NOTADB|ERROR)/.test(code);
}

/** Moves a closed database and its journal to a name that nothing else has. */
export function moveAside(path: string): string {
  const stem = `${path}.damaged-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}`;
  let aside = stem;
  for (let copy = 2; existsSync(aside); copy++) aside = `${stem}-${copy}`;
  for (const suffix of ['-wal', '-shm', '']) {
    if (existsSync(path + suffix)) renameSync(path + suffix, aside + suffix);
  }
  return aside;
}

function openSound(path: string, migrations: readonly string[]): Database.Database {
  // SQLite gives its journal the mode of this file.
  closeSync(openSync(path, 'a', 0o600));
  const database = new Database(path);
  try {
    if (database.pragma('quick_check(1)', { simple: true }) !== 'ok') throw new DamagedError();
    migrate(database, migrations);
    database.pragma('journal_mode = WAL');
    database.pragma('synchronous = NORMAL');
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function migrate(database: Database.Database, migrations: readonly string[]): void {
  const version = Number(database.pragma('user_version', { simple: true }));
  if (version > migrations.length) {
    throw new Refusal(
      'store-too-new',
      `${database.name} has format ${version}, and this HourGlass knows only up to ${migrations.length}.`,
      'Use the newer HourGlass, or move the file away to start afresh.',
    );
  }
  if (version === migrations.length) return;
  database.transaction(() => {
    for (const migration of migrations.slice(version)) database.exec(migration);
    database.pragma(`user_version = ${migrations.length}`);
  })();
}
