/** 2035-06-15 12:00:00 UTC and 1999-12-31 23:00:00 UTC. */
export const FUTURE = 2065521600;
export const PAST = 946681200;

export const realNow = (): number => Math.floor(Date.now() / 1000);

/** Expects a reading of a running clock that stood at `start` when this test set it. */
export function expectSince(reading: number | string, start: number): void {
  expect(Number(reading)).toBeGreaterThanOrEqual(start - 1);
  expect(Number(reading)).toBeLessThan(start + 600);
}

export function expectReal(reading: number | string): void {
  expectSince(reading, realNow() - 300);
}

/** From a line of read-clocks. TAI is left out, since it may be ahead by the leap seconds. */
export function wallClocks(line: string): number[] {
  const { time, gettimeofday, ftime, realtime, coarse } = JSON.parse(line);
  return [time, gettimeofday, ftime, realtime, coarse];
}

/** Adds up the lines that start-many printed. */
export function tallyStarts(output: string) {
  const total = { right: 0, wrong: 0, stops: 0, failed: 0 };
  for (const line of output.match(/^\{.*$/gm) ?? []) {
    for (const [key, count] of Object.entries<number>(JSON.parse(line))) total[key] += count;
  }
  return total;
}
