/** What a read, an exec and a system call cost, with a clock and without. */

import { join } from 'node:path';
import type { Benchmark } from './benchmark';
import { interleave, ratioFigure } from './compare';
import {
  Conditions,
  SET_CLOCK,
  expectedSeconds,
  faketimeEnvironment,
  measure,
  type Work,
} from './conditions';

interface Cost {
  readonly name: string;
  readonly title: string;
  /** Arguments of the `measure` fixture. */
  readonly work: string;
  readonly atMost: number;
  readonly condition?: 'besideAClock' | 'noClockAnywhere';
  readonly speed?: string;
  /** The fixture's own timing is then warped too. */
  readonly warp?: number;
  /** Set to a date, the clock is a fraction of a second away from the real one too. */
  readonly dated?: boolean;
  readonly rules?: number;
  /** libfaketime does not translate this work, so its figure would mean nothing. */
  readonly withoutFaketime?: boolean;
}

const EXEC = 'run 200 /bin/true';
const ROUNDS = 15;

// prettier-ignore
const costs: Cost[] = [
  { name: 'clock_gettime', title: 'clock_gettime', work: 'clock_gettime', atMost: 1.05 },
  { name: 'gettimeofday', title: 'gettimeofday', work: 'gettimeofday', atMost: 1.05 },
  { name: 'dated', title: 'clock_gettime, clock set to a date', work: 'clock_gettime', atMost: 1.05, dated: true },
  { name: 'threads', title: 'clock_gettime on 2 threads', work: 'threads', atMost: 1.2 },
  { name: 'speed', title: 'clock_gettime at speed 2.5', work: 'clock_gettime', atMost: 1.2, speed: '2.5' },
  { name: 'warp', title: 'clock_gettime at warp 2.5', work: 'clock_gettime', atMost: 1.2, warp: 2.5, withoutFaketime: true },
  { name: 'warp-monotonic', title: 'monotonic read at warp 2.5', work: 'monotonic', atMost: 1.2, warp: 2.5, withoutFaketime: true },
  { name: 'time', title: 'time', work: 'time', atMost: 3 },
  { name: 'monotonic', title: 'monotonic read', work: 'monotonic', atMost: 1.05 },
  { name: 'exec', title: 'fork and exec', work: EXEC, atMost: 1.3 },
  { name: 'rules', title: 'fork and exec, 1,000 rules', work: EXEC, atMost: 1.3, rules: 1000 },
  { name: 'raw', title: 'clock_gettime by system call', work: 'raw', atMost: 1.2, withoutFaketime: true },
  { name: 'wait-cost', title: 'a timed wait that ends at once', work: 'wait', atMost: 1.2, withoutFaketime: true },
  { name: 'syscall', title: 'an empty system call', work: 'syscall', atMost: 1.05 },
  { name: 'other-read', title: 'no clock: clock_gettime', work: 'clock_gettime', atMost: 1.02, condition: 'besideAClock' },
  { name: 'other-exec', title: 'no clock: fork and exec', work: EXEC, atMost: 1.02, condition: 'besideAClock' },
  { name: 'idle-syscall', title: 'no clock anywhere: system call', work: 'syscall', atMost: 1, condition: 'noClockAnywhere' },
  { name: 'other-syscall', title: 'no clock: system call', work: 'syscall', atMost: 1.05, condition: 'besideAClock' },
];

/** Half on programs and half on users. None matches, so that all have to be ruled out. */
function ruleFile(count: number): string {
  const match = (n: number): string => (n % 2 ? `program${n} *` : `* ${50_000 + n}`);
  return Array.from({ length: count }, (_, n) => `${match(n)} * * * delta 1 year\n`).join('');
}

function benchmarkOf({
  name,
  title,
  work,
  atMost,
  condition,
  speed,
  warp,
  dated,
  rules,
  withoutFaketime,
}: Cost): Benchmark {
  return {
    name,
    async *run({ sandbox, scaled }) {
      if (rules) sandbox.write(join(sandbox.home, 'hgconfig'), ruleFile(rules));
      const under = new Conditions(sandbox);
      const task: Work<number> = async (session, shifted) =>
        (await measure(session, work, shifted)) / ((shifted && warp) || 1);
      const faketime = faketimeEnvironment(work === 'threads' ? 'MT' : '', speed);
      const clock = dated ? `hourglass setdate @${expectedSeconds(true)}` : SET_CLOCK;
      const setClock = `${clock} ${speed ? `speed ${speed}` : warp ? `warp ${warp}` : ''}`;
      const samples = await interleave(scaled(ROUNDS), {
        native: () => under.native(task),
        libfaketime:
          condition || rules || withoutFaketime
            ? undefined
            : () => under.libfaketime(task, faketime),
        hourglass: () => (condition ? under[condition](task) : under.privateClock(task, setClock)),
      });
      yield ratioFigure(title, samples, { atMost });
    },
  };
}

export const costBenchmarks = costs.map(benchmarkOf);
