import Database from 'better-sqlite3';
import fc from 'fast-check';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CODECS } from '../../daemon/store/format';
import { State } from '../../daemon/store/state';
import { Store } from '../../daemon/store/store';
import { histories, machineAfter, options } from './histories';
import { Machine } from './machine';

let folder: string;
let path: string;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'hourglass-store-'));
  path = join(folder, 'state.db');
});
afterEach(() => rmSync(folder, { recursive: true }));

function writeStoreOf(commit: string, change = ''): void {
  const sql = readFileSync(join(__dirname, `state-${commit}.sql`), 'utf8');
  new Database(path).exec(sql + change).close();
}

const writeReleasedStore = (change?: string): void => writeStoreOf('4b17f5f', change);

function rowsOf(table: string) {
  const database = new Database(path);
  const rows = database.prepare(`SELECT * FROM ${table} ORDER BY key`).all();
  database.close();
  return rows;
}

/** In the boot that wrote it, unless another is named. */
function withState<Result>(use: (state: State) => Result, scope?: string): Result {
  const store = new Store(path);
  try {
    const state = new State(store, scope ?? (store.settings.rows.get('scope') as string) ?? 'new');
    const result = use(state);
    state.flush();
    return result;
  } finally {
    store.close();
  }
}

describe('a store that the first release wrote', () => {
  test('opens with its numbers as numbers', () => {
    writeReleasedStore();
    withState((state) => {
      expect(state.warnings()).toEqual([]);
      expect(state.book.all().map(({ origin }) => origin.source)).toEqual(
        'rule rule run attach cgroup setdate'.split(' '),
      );
      expect(state.book.from('setdate')).toMatchObject([
        { elevationId: 1, setting: { timing: { line: { baseNs: 2147483640000000000n } } } },
      ]);
      expect(state.book.named('books').timing.speed).toBe(2_500_000_000n);
      expect(state.book.named('mine')).toMatchObject({ ownerUid: 65534, elevationId: 1 });
      expect(state.book.contents.criteria.irule).toBe(false);
    });
  });

  test.each(['settings', 'named_clocks', 'clocks', 'processes'] as const)(
    'loses nothing of %s, and leaves no number as text',
    (table) => {
      writeReleasedStore();
      const before = rowsOf(table);
      new Store(path).close();
      const after = rowsOf(table);
      expect(before.length).toBeGreaterThan(1);
      expect(after.map(({ key }) => key)).toEqual(before.map(({ key }) => key));
      after.forEach(({ key, value }, index) => {
        const decoded = CODECS[table].decode(value, key);
        const withoutNews = (name, field) => (/^(files|history)$/.test(name) ? undefined : field);
        const encoded = CODECS[table].encode(decoded);
        expect(JSON.parse(encoded, withoutNews)).toEqual(JSON.parse(before[index].value));
        const text = JSON.stringify(decoded, (_, field) => (typeof field === 'bigint' ? 0 : field));
        expect(text).not.toMatch(/"\d+"|barrier/);
      });
    },
  );

  test('gives each clock the default for files, and a history from its last change on', () => {
    const real = `json_set(value, '$.timing.state', 'real')`;
    writeReleasedStore(`UPDATE named_clocks SET value = ${real} WHERE key = 'mine';`);
    withState(({ book }) => {
      expect(book.timings()).toHaveLength(6);
      for (const { state, line, files, history } of book.timings()) {
        expect(files).toBe('follow');
        expect(history).toEqual(state === 'real' ? [] : [{ fromNs: line.anchorNs, line }]);
      }
    });
  });

  test('keeps only named clocks and settings into another boot', () => {
    writeReleasedStore();
    withState(({ book, processes }) => {
      expect([book.all(), book.contents.ruleSet, processes.rows.size]).toEqual([[], null, 0]);
      expect(book.allNamed()).toMatchObject([{ name: 'books' }, { name: 'mine', elevationId: 0 }]);
      expect(book.contents.permissions.logging).toBe(true);
    }, 'another boot');
  });

  test.each(['{', '{}', '{"name":"books","timing":{"line":{"baseNs":"soon"}}}'])(
    'is set aside once a row has become %s',
    (row) => {
      writeReleasedStore(`UPDATE named_clocks SET value = '${row}' WHERE key = 'books';`);
      withState((state) => {
        expect(state.warnings()).toMatchObject([{ code: 'store-damaged' }]);
        expect([state.book.all(), state.book.allNamed()]).toEqual([[], []]);
      });
    },
  );
});

test('a store from before warp opens whole, with nothing warped', () => {
  writeStoreOf('d724499');
  for (const table of ['named_clocks', 'clocks', 'processes'] as const) {
    const rows = rowsOf(table);
    expect(rows.length).toBeGreaterThan(0);
    for (const { key, value } of rows) {
      const encoded = CODECS[table].encode(CODECS[table].decode(value, key));
      expect(JSON.parse(encoded)).toEqual(JSON.parse(value));
    }
  }
  withState((state) => {
    expect(state.warnings()).toEqual([]);
    expect(state.book.tables().timelines.size).toBe(0);
    expect([...state.book.tables().clocks.values()]).toMatchObject([
      { warped: false, timeline: 0, line: { rate: 60_000_000_000n } },
      { warped: false, timeline: 0, files: 'shift' },
    ]);
  });
});

test("a named clock's warp lasts into another boot, on a timeline that no new clock can take", () => {
  const machine = new Machine();
  machine.createNamed(1, 'a', '2035-01-01 warp idle');
  withState((state) => (state.book = machine.book));
  withState(({ book }) => {
    const { timing, timeline } = book.named('a');
    expect([timing.warp, timeline < book.contents.nextClockId]).toEqual(['idle', true]);
  }, 'another boot');
});

test('whichever book replaces whichever, the next daemon finds it', () =>
  fc.assert(
    fc.asyncProperty(histories(), async (history) => {
      const { book } = await machineAfter(history);
      withState((state) => (state.book = book));
      expect(withState((state) => state.book.contents)).toEqual(book.contents);
    }),
    { ...options, numRuns: options.numRuns / 10 },
  ));
