/** Judges what starts.sh noted. `scripts/stress guests` sets the full sizes. */

import { tallyStarts } from '../session/support';

const { STRESS_STARTS, STRESS_FAULTS = 2, STRESS_SEED = 1 } = process.env;
export const SIZES = {
  starts: Number(STRESS_STARTS ?? 400),
  faults: Number(STRESS_FAULTS),
  seed: Number(STRESS_SEED),
};

const FAULTS = [
  ...['gate killed', 'gate stopped', 'gate frozen'],
  ...['gate and guard killed', 'gate and guard stopped', 'gate and daemon killed'],
];

export function testStarts(guest: string, noted: (name: string) => string): void {
  function tally(name: string) {
    const total = tallyStarts(noted(`starts ${name}`));
    if (STRESS_STARTS) process.stdout.write(`${guest}, ${name}: ${JSON.stringify(total)}\n`);
    return total;
  }

  const healthIn = (name: string) => JSON.parse(noted(name)).health;

  test('parallel starts all have their clock, and each stop that a parent sees is counted', () => {
    const [byRule, bySession] = [tally('by rule'), tally('by session')];
    for (const total of [byRule, bySession]) {
      expect(total).toMatchObject({ right: SIZES.starts, wrong: 0, failed: 0 });
    }
    const stops = byRule.stops + bySession.stops;
    expect(stops).toBeLessThanOrEqual(healthIn('status').visibleStops);
    // A rate shows only in a large run.
    if (STRESS_STARTS) expect(stops).toBeLessThanOrEqual((2 * SIZES.starts) / 1000);
  });

  test('so have the starts of 32 shells at once', () => {
    const right = SIZES.starts - (SIZES.starts % 32);
    expect(tally('in a crowd')).toMatchObject({ right, wrong: 0, failed: 0 });
  });

  test("a user's clock reaches none of the user's setuid programs", () => {
    expect(tally('user')).toMatchObject({ right: SIZES.starts / 4, wrong: 0, failed: 0 });
    expect(tally('setuid')).toMatchObject({ right: SIZES.starts, wrong: 0, failed: 0 });
  });

  test.each(FAULTS)('%s: no start loses its clock', (kind) => {
    const total = tally(kind);
    expect(total.right).toBeGreaterThan(0);
    expect(total).toMatchObject({ wrong: 0, failed: 0 });
  });

  test('those faults are counted, and the log has what the guard said', () => {
    expect(healthIn('status after faults').gateRestarts).toBeGreaterThanOrEqual(3 * SIZES.faults);
    expect(healthIn('status after faults').lateStarts).toBe(0);
    for (const words of ['died: Killed', 'was stopped, and is killed']) {
      expect(noted('events after faults')).toContain(words);
    }
  });

  test('when all are killed no start stays stopped, and the next startup brings the clock back', () => {
    expect(tally('all killed').failed).toBe(0);
    expect(tally('after startup')).toMatchObject({ right: SIZES.starts, wrong: 0, failed: 0 });
  });
}
