/** Whole commands, against the least that any Node program takes: `node -e 0`. */

import { readFileSync } from 'node:fs';
import type { Bench, Benchmark, Figure } from './benchmark';
import { interleave, ratioFigure, thousands } from './compare';
import { Conditions, SET_CLOCK, checkClock, measure } from './conditions';

/** The machine's other programs need PIDs too. */
function hasRoomFor(processes: number): boolean {
  const limit = (name: string): number => Number(readFileSync(`/proc/sys/kernel/${name}`, 'utf8'));
  return 2 * processes < Math.min(limit('pid_max'), limit('threads-max'));
}

async function amidCrowd(
  { sandbox, scaled }: Bench,
  command: string,
  processes: number,
  atMost: number,
): Promise<Figure> {
  const name = command === SET_CLOCK ? 'setdate' : 'who all';
  const work = processes ? `${name}, ${thousands(processes)} processes` : name;
  if (!hasRoomFor(processes)) return { work, hourglass: 'not run: too few PIDs' };
  await new Conditions(sandbox).setEnabled(true);

  // A new crowd each round, since a process's first clock costs the most.
  const hourglass = (): Promise<number> =>
    sandbox.briefly(async (session) => {
      if (command !== SET_CLOCK) await session.ok(SET_CLOCK);
      const crowd = await session.start(`crowd-musl ${processes}`);
      await crowd.waitFor(/ready/, 300_000);
      // Lets the daemon finish with the forks, which are not what is being timed.
      await session.ok('hourglass status');
      const ns = await measure(session, `run 1 ${command}`, true);
      await crowd.send();
      const [, agreed, seconds] = await crowd.waitFor(/(\d+) (\d+)\n/, 300_000);
      checkClock(seconds, true);
      if (Number(agreed) !== processes) throw new Error(`only ${agreed} processes had the clock`);
      await crowd.wait();
      await session.ok('hourglass status');
      return ns;
    });
  const native = (): Promise<number> =>
    sandbox.briefly((session) => measure(session, 'run 3 node -e 0', false));
  const samples = await interleave(scaled(processes > 1000 ? 3 : 11), { native, hourglass });
  return ratioFigure(work, samples, { atMost });
}

export const commandBenchmarks: Benchmark[] = [
  {
    name: 'setdate',
    async *run(bench) {
      yield amidCrowd(bench, SET_CLOCK, 0, 1.6);
      yield amidCrowd(bench, SET_CLOCK, 1000, 5);
      yield amidCrowd(bench, SET_CLOCK, 10_000, 50);
    },
  },
  {
    name: 'who',
    async *run(bench) {
      yield amidCrowd(bench, 'hourglass who all', 1000, 10);
      yield amidCrowd(bench, 'hourglass who all', 10_000, 10);
      yield amidCrowd(bench, 'hourglass who all', 100_000, 100);
    },
  },
];
