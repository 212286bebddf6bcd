import { MAX_OPEN_WRITES_PER_USER, WriteAsks } from '../../daemon/control/write-asks';
import type { WriteEvent } from '../../daemon/processes/events';
import { NS_PER_MS } from '../../shared/clock';
import { ALICE, BOB } from './machine';

let asks: WriteAsks;
let answers: string[];
/** One for each write that is being served. */
let finishers: ((isDone: boolean) => void)[];

const realNowNs = () => BigInt(Date.now()) * NS_PER_MS;
const pass = (ms: number) => jest.advanceTimersByTimeAsync(ms);

function askOf(changes: Partial<WriteEvent> = {}): WriteEvent {
  const who = { caller: { pid: 7, uid: ALICE, gid: ALICE }, contained: false, capable: false };
  const what = { action: 'step-time', ns: 1n, clockId: 1, realNs: realNowNs() } as const;
  return { kind: 'write', token: 4, ...who, ...what, ...changes };
}

beforeEach(() => {
  jest.useFakeTimers();
  [answers, finishers] = [[], []];
  asks = new WriteAsks({
    serve: () => new Promise((finish) => finishers.push(finish)),
    answer: (token, answer) => answers.push(`${token} ${answer}`),
    realNowNs,
  });
});

afterEach(() => jest.useRealTimers());

test.each([
  [true, 'grant'],
  [false, 'refuse'],
])('a repeated ask is served once, and answered again: %s', async (isDone, verdict) => {
  const ask = askOf();
  asks.take(ask);
  asks.take(ask);
  finishers[0]!(isDone);
  await pass(1000);
  asks.take(ask);
  expect([finishers.length, answers]).toEqual([1, [`4 ${verdict}`, `4 ${verdict}`]]);
});

test('a slow write keeps its caller asking, and is answered under the latest token', async () => {
  const ask = askOf();
  for (const token of [4, 8, 12]) {
    await pass(token === 4 ? 0 : 2000);
    asks.take({ ...ask, token });
  }
  finishers[0]!(true);
  await pass(2000);
  expect([finishers.length, answers]).toEqual([1, ['4 defer', '8 defer', '12 grant']]);
});

test('an ask that has been forgotten is not served again', async () => {
  const ask = askOf({ realNs: realNowNs() + 1900n * NS_PER_MS });
  asks.take(ask);
  finishers[0]!(true);
  for (let second = 0; second < 20; second++) await pass(1000).then(() => asks.take(ask));
  expect(finishers).toHaveLength(1);
});

test('an ask that is stale, or from before the daemon started, is ignored', async () => {
  const ask = askOf();
  asks.take({ ...ask, realNs: ask.realNs - 1n });
  await pass(2000);
  asks.take(ask);
  await pass(2000);
  expect([finishers, answers]).toEqual([[], []]);
});

test('one user has only so many writes open', async () => {
  for (let ns = 0n; ns <= MAX_OPEN_WRITES_PER_USER; ns++) asks.take(askOf({ ns }));
  expect(finishers).toHaveLength(MAX_OPEN_WRITES_PER_USER);
  asks.take(askOf({ caller: { pid: 8, uid: BOB, gid: BOB } }));
  finishers[0]!(true);
  await pass(0);
  asks.take(askOf({ ns: -1n }));
  expect(finishers).toHaveLength(MAX_OPEN_WRITES_PER_USER + 2);
});
