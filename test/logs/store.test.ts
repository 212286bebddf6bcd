import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lostRow, type EventRow, type OneCallRow } from '../../daemon/logs/rows';
import { MAX_STORED_EVENTS, RecordStore } from '../../daemon/logs/store';

const CAP_BYTES = 2 ** 20;
const CALL: OneCallRow = {
  kind: 'call',
  realUs: 1.8e15,
  pid: 4000,
  uid: 1000,
  program: 'payroll',
  call: 'clock_gettime',
  altered: 1,
  returnedSeconds: 2e9,
  returnedNs: 5e8,
};
const EVENT: EventRow = { kind: 'command', realUs: 1.8e15, pid: 4000, uid: 0, text: 'enable' };

let folder: string;
beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'hg-records-'))));
afterEach(() => rmSync(folder, { recursive: true }));

test('a flood of calls stays within the cap, and pushes out only older calls', () => {
  const store = RecordStore.open(join(folder, 'records.db'), CAP_BYTES);
  store.addEvents([EVENT]);
  store.addCalls([lostRow(42)]);
  for (let batch = 0; batch < 50; batch++) store.addCalls(Array(2000).fill(CALL));
  const { after, until } = store.range('calls');
  expect(until).toBe(100_001);
  expect(until - after).toBeGreaterThan(10_000);
  expect(store.range('events')).toEqual({ after: 0, until: 1 });
  expect(store.lostCalls()).toBe(42);
  store.close();
  // One batch is added before the oldest make way.
  expect(statSync(store.path).size).toBeLessThan(CAP_BYTES * 1.2);
});

test('the newest events are kept', () => {
  const store = RecordStore.open(join(folder, 'records.db'));
  store.addEvents(Array(MAX_STORED_EVENTS + 5).fill(EVENT));
  expect(store.range('events')).toEqual({ after: 5, until: MAX_STORED_EVENTS + 5 });
  store.close();
});

test('a store that cannot be opened is reported, and memory stands in', () => {
  const store = RecordStore.open(join(folder, 'missing/records.db'));
  store.addCalls([CALL]);
  expect(store.trouble).toMatch(/Cannot open .*kept in memory/);
  expect(store.range('calls')).toEqual({ after: 0, until: 1 });
  store.close();
});
