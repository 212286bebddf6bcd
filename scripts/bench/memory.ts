/** The private memory that a clock adds to a small program that has read the time and waited. */

import type { Benchmark } from './benchmark';
import { interleave, median } from './compare';
import { Conditions, measure, type Work } from './conditions';

const TARGET_KB = 100;

const privateKb: Work<number> = (session, shifted) => measure(session, 'memory', shifted);

export const memory: Benchmark = {
  name: 'memory',
  async *run({ sandbox, scaled }) {
    const under = new Conditions(sandbox);
    const samples = await interleave(scaled(7), {
      native: () => under.native(privateKb),
      hourglass: () => under.privateClock(privateKb),
    });
    const addedKb = median(samples.hourglass) - median(samples.native);
    yield {
      work: 'private memory of a process',
      native: `${median(samples.native)} KB`,
      hourglass: `${addedKb < 0 ? '' : '+'}${addedKb} KB`,
      target: `< +${TARGET_KB} KB`,
      met: addedKb < TARGET_KB,
    };
  },
};
