/** What file times cost on a clock that has a long history. */

import type { Session } from '../../test/harness/session';
import type { Benchmark } from './benchmark';
import { interleave, ratioFigure, thousands } from './compare';
import { Conditions, SHIFT, checkClock, measure, type Work } from './conditions';

const CHANGES = 1000;
const ROUNDS = 15;
const ON_THE_CLOCK = 'hourglass setdate @long-lived';

const dateOfFile = (session: Session): Promise<string> => session.ok('date -r file +%s');

/** Makes the clock, and a file in the middle of its history. Gives the file's date on it. */
async function makeHistory(under: Conditions): Promise<string> {
  await under.noClockAnywhere((session) =>
    session.ok(`hourglass clocks create long-lived ${SHIFT}`),
  );
  return under.privateClock(async (session) => {
    const half = { input: 'clocks advance long-lived 10 seconds\n'.repeat(CHANGES / 2) };
    await session.ok('hourglass', { ...half, timeoutMs: 300_000 });
    await session.ok(': >file');
    const date = await dateOfFile(session);
    await session.ok('hourglass', { ...half, timeoutMs: 300_000 });
    return date;
  }, ON_THE_CLOCK);
}

function benchmarkOf(name: string, title: string, work: string, atMost: number): Benchmark {
  return {
    name,
    async *run({ sandbox, scaled }) {
      const under = new Conditions(sandbox);
      const firstDate = await makeHistory(under);
      const task: Work<number> = async (session, shifted) => {
        checkClock(await dateOfFile(session), shifted);
        return measure(session, work, shifted);
      };
      // A clock that had lost its history would be cheaper to search.
      const taskWithHistory: Work<number> = async (session, shifted) => {
        const date = await dateOfFile(session);
        if (date !== firstDate) throw new Error(`the file's date was ${firstDate}, and is ${date}`);
        return task(session, shifted);
      };
      // Fills the kernel's caches.
      await under.native(task);
      const samples = await interleave(scaled(ROUNDS), {
        native: () => under.native(task),
        libfaketime: () => under.libfaketime(task),
        hourglass: () => under.privateClock(taskWithHistory, ON_THE_CLOCK),
      });
      yield ratioFigure(title, samples, { atMost });
    },
  };
}

export const fileBenchmarks: Benchmark[] = [
  benchmarkOf('stat', `stat, after ${thousands(CHANGES)} changes`, 'stat', 1.15),
  // No file is so old, so none is printed.
  benchmarkOf('find', 'find /usr -mtime', 'run 1 find /usr -mtime +36500', 1.1),
];
