/** What the daemon remembers, and how much of it outlasts a boot. */

import type { Warning } from '../../shared/protocol/common';
import { ClockBook } from '../clocks/book';
import { realNowNs } from '../host/real-time';
import { NO_CALLS } from '../processes/calls';
import type { DaemonValues, Values } from './format';
import { describeDamage, type Store } from './store';

const LASTING: readonly string[] = ['criteria', 'permissions'] satisfies (keyof Values)[];

function initialValues(scope: string): Values {
  const { clocks, namedClocks, ...ofBook } = ClockBook.EMPTY.contents;
  return {
    ...ofBook,
    scope,
    enabled: null,
    calls: { offset: NO_CALLS, last: NO_CALLS, zeroedAtNs: realNowNs() },
    mishaps: { disagreements: 0, gateRestarts: 0 },
    gaps: [],
    checkpoint: { atNs: realNowNs() },
  };
}

function entriesOf(values: Partial<Values>): [keyof Values, Values[keyof Values]][] {
  return Object.entries(values) as [keyof Values, Values[keyof Values]][];
}

export class State {
  readonly processes: Store['processes'];
  /** Those of the named clocks, by the birth of their history. */
  readonly pins: Store['pins'];
  private currentBook: ClockBook;

  constructor(
    private readonly store: Store,
    scope: string,
  ) {
    const { settings } = store;
    const isSameScope = settings.rows.get('scope') === scope;
    for (const [key, value] of entriesOf(initialValues(scope))) {
      const keep = settings.rows.has(key) && (isSameScope || LASTING.includes(key));
      if (!keep) settings.set(key, value);
    }
    this.processes = store.processes;
    this.pins = store.pins;
    const values = Object.fromEntries(settings.rows) as unknown as Values;
    const { ruleSet, criteria, permissions, nextClockId } = values;
    const [clocks, namedClocks] = [new Map(store.clocks.rows), new Map(store.namedClocks.rows)];
    const contents = { clocks, namedClocks, ruleSet, criteria, permissions, nextClockId };
    this.currentBook = new ClockBook(contents);
    if (!isSameScope) this.forgetProcesses();
  }

  get book(): ClockBook {
    return this.currentBook;
  }

  set book(book: ClockBook) {
    const { clocks, namedClocks, ...values } = book.contents;
    const before = this.currentBook.contents;
    if (clocks !== before.clocks) this.store.clocks.replaceAll(clocks);
    if (namedClocks !== before.namedClocks) this.store.namedClocks.replaceAll(namedClocks);
    for (const [key, value] of entriesOf(values)) this.store.settings.set(key, value);
    this.currentBook = book;
  }

  /** Where a damaged store was moved to at the start. */
  get setAside(): string | null {
    return this.store.setAside;
  }

  get<Key extends keyof DaemonValues>(key: Key): DaemonValues[Key] {
    return this.store.settings.rows.get(key) as DaemonValues[Key];
  }

  set<Key extends keyof DaemonValues>(key: Key, value: DaemonValues[Key]): void {
    this.store.settings.set(key, value);
  }

  countMishaps(kind: keyof DaemonValues['mishaps'], count = 1): void {
    const mishaps = this.get('mishaps');
    this.set('mishaps', { ...mishaps, [kind]: mishaps[kind] + count });
  }

  /** Drops all that is tied to running processes. */
  forgetProcesses(): void {
    this.set('enabled', null);
    this.processes.replaceAll(new Map());
    this.book = this.book.withoutProcesses();
  }

  flush(): void {
    this.store.flush();
  }

  warnings(): Warning[] {
    const { setAside, failure, path } = this.store;
    const unsaved = `Changes are in force, but would not outlast the daemon: ${path} cannot be written (${failure}).`;
    return [
      ...(setAside === null ? [] : [{ code: 'store-damaged', message: describeDamage(setAside) }]),
      ...(failure === null ? [] : [{ code: 'store-unsaved', message: unsaved }]),
    ];
  }
}
