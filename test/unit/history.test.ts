import fc from 'fast-check';
import { PastLines } from '../../daemon/kernel/past-lines';
import { NORMAL_RATE, readClock } from '../../shared/clock';
import { PAST_LINES } from '../../shared/native-facts';
import { MAX_CHANGES, withLine, type History } from '../../shared/time/history';
import { optionsFor } from '../fuzz/support';

const lineAt = (baseNs: bigint, anchorNs: bigint, rate = NORMAL_RATE) => ({
  baseNs,
  anchorNs,
  rate,
});
const readingAt = (history: History, ns: bigint) =>
  readClock(history.findLast(({ fromNs }) => fromNs <= ns)!.line, ns);

test('past its limit, a history gives no stamp an earlier time, and the newer ones their own', () => {
  const lines = fc.tuple(fc.bigInt(0n, 10n ** 19n), fc.constantFrom(0n, 1n, 60n));
  const length = MAX_CHANGES + 20;
  const property = fc.property(fc.array(lines, { minLength: length, maxLength: length }), (all) => {
    const whole = all.map(([baseNs, speed], index) => {
      const fromNs = BigInt(index) * 1000n;
      return { fromNs, line: lineAt(baseNs, fromNs, speed * NORMAL_RATE) };
    });
    const kept = whole.reduce<History>((past, next) => withLine(past, next.line, next.fromNs), []);
    expect(kept.slice(1)).toEqual(whole.slice(-MAX_CHANGES));
    expect(kept[0].fromNs).toBe(0n);
    for (let ns = 0n; ns < 20_000n; ns += 333n) {
      expect(readingAt(kept, ns)).toBeGreaterThanOrEqual(readingAt(whole, ns));
    }
  });
  fc.assert(property, optionsFor(5));
});

test('after the real clock has been set back, the lines stay in order', () => {
  const history = [10n, 20n, 30n, 15n].reduce<History>(
    (past, fromNs) => withLine(past, lineAt(0n, fromNs), fromNs),
    [],
  );
  expect(history.map(({ fromNs }) => fromNs)).toEqual([10n, 15n]);
});

describe('room on the board', () => {
  const historyOf = (count: number): History =>
    Array.from({ length: count }, () => ({ fromNs: 1n, line: lineAt(0n, 0n) }));

  function open(bounds = Buffer.alloc(8)) {
    const refused: number[] = [];
    const write = (part: string, bytes: Uint8Array) => {
      if (part === 'lines_from') bounds.set(bytes);
      return true;
    };
    const lines = new PastLines({ read: () => bounds, write }, (id) => refused.push(id));
    const place = (id: number, history: History, ownerUid = 0) =>
      lines.place({ id, history, ownerUid });
    return { lines, place, bounds, refused };
  }

  test('followers share a history, and a clock that has never changed takes none', () => {
    const { place } = open();
    const history = historyOf(3);
    expect(place(1, history)).toBe(place(2, history));
    expect(place(3, historyOf(1)).count).toBe(0);
  });

  test('a history that has been replaced is spared until the pages are up to date', () => {
    const { lines, place } = open();
    expect([place(1, historyOf(3)).first, place(1, historyOf(3)).first]).toEqual([0, 3]);
    lines.freeSpares();
    expect(place(2, historyOf(3)).first).toBe(0);
  });

  test('the next daemon spares all that the last one had in use', () => {
    const last = open();
    last.place(1, historyOf(5));
    const { lines, place } = open(last.bounds);
    expect(place(1, historyOf(5)).first).toBe(5);
    lines.freeSpares();
    expect(place(2, historyOf(5)).first).toBe(0);
  });

  test("past their half, users' clocks keep only the last change", () => {
    const { place, refused } = open();
    place(1, historyOf(PAST_LINES / 2 - 1), 1000);
    expect(place(2, historyOf(9), 1001).count).toBe(2);
    expect(place(3, historyOf(9)).count).toBe(9);
    expect(refused).toEqual([2]);
  });
});
