import { NORMAL_RATE, NS_PER_MS, NS_PER_SECOND, readClock } from '../../shared/clock';
import { MAX_CHANGES, type History, type PastLine } from '../../shared/time/history';
import { withLeaps } from '../../shared/time/leaps';

const MINUTE = 60n * NS_PER_SECOND;
const BIRTH = 1_800_000_000n * NS_PER_SECOND;
const DATE = 2_000_000_000n * NS_PER_SECOND;
const DAY_MINUTES = 1440;

/** A line for each minute of cron's month. The first of each day has a job, which takes longer. */
function month(): PastLine[] {
  let fromNs = BIRTH;
  return Array.from({ length: 30 * DAY_MINUTES }, (_, minute) => {
    const line = { baseNs: DATE + BigInt(minute) * MINUTE, anchorNs: fromNs, rate: NORMAL_RATE };
    const past = { fromNs, line };
    fromNs += (minute % DAY_MINUTES === 0 ? 15n : 1n) * NS_PER_MS;
    return past;
  });
}

function takeIn(lines: History, pinned?: Set<bigint>): History {
  let history = lines.slice(0, 1);
  for (let at = 1; at < lines.length; at += 1000) {
    history = [...withLeaps(history, lines.slice(at, at + 1000), pinned)];
  }
  return history;
}

const read = (history: History, stampNs: bigint): bigint =>
  readClock(history.findLast(({ fromNs }) => fromNs <= stampNs)!.line, stampNs);

const lines = month();
const pinned = lines[777];
const history = takeIn(lines, new Set([pinned.fromNs]));

test('a month of leaps fits, and keeps its birth and its present line', () => {
  expect(history).toHaveLength(MAX_CHANGES);
  expect([history[0].fromNs, history.at(-1)]).toEqual([BIRTH, lines.at(-1)]);
});

test('no file grows older, nor younger by more than 3% of its age', () => {
  const presentNs = lines.at(-1)!.line.baseNs;
  const shares = lines
    .filter((_, minute) => minute % 7 === 0)
    .map(
      ({ fromNs, line }) =>
        Number(read(history, fromNs) - line.baseNs) / Number(presentNs - line.baseNs),
    );
  expect(Math.min(...shares)).toBe(0);
  expect(Math.max(...shares)).toBeLessThan(0.03);
});

test('the files of each job keep their times exactly', () => {
  const jobs = lines.filter((_, minute) => minute % DAY_MINUTES === 0);
  expect(jobs.map(({ fromNs }) => read(history, fromNs))).toEqual(
    jobs.map(({ line }) => line.baseNs),
  );
});

test('a line with a pin keeps its start', () => {
  expect(history.map(({ fromNs }) => fromNs)).toContain(pinned.fromNs);
});

test('a step back is never smoothed over', () => {
  const setBack = lines.slice(0, 3000).map((past, minute) => ({
    ...past,
    line: { ...past.line, baseNs: past.line.baseNs + (minute < 5 ? 9000n * MINUTE : 0n) },
  }));
  expect(read(takeIn(setBack), setBack[4].fromNs)).toBe(setBack[4].line.baseNs);
});
