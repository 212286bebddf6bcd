/** How late a wait for an absolute deadline ends, and whether waiters hold up execs. */

import { PROBE_PROGRAM, type ProbeLine } from '../../cli/doctor/probe';
import { jsonLines } from '../../cli/doctor/shell';
import type { Benchmark } from './benchmark';
import { interleave, median, ratioFigure, thousands } from './compare';
import { Conditions, checkClock, measure, type Work } from './conditions';

export const PROBE = `"$(dirname "$(type -P hourglass)")"/../lib/${PROBE_PROGRAM}`;
const WAIT_MS = 300;

export function parseWaits(output: string): ProbeLine[] {
  return jsonLines({ lines: output.split('\n') });
}

function waitCommand(waiters: number, ms: number): string {
  return `${PROBE}-dynamic wait --ms ${ms} --waiters ${waiters} pthread_cond_timedwait`;
}

function medianLatenessMs(waiters: number): Work<number> {
  return async (session, shifted) => {
    checkClock(await session.ok('date +%s'), shifted);
    const waits = parseWaits(await session.ok(waitCommand(waiters, WAIT_MS)));
    const bad = waits.find(({ result, elapsedMs }) => result !== 'timeout' || elapsedMs < WAIT_MS);
    if (bad) throw new Error(`a wait was early or did not end: ${JSON.stringify(bad)}`);
    return median(waits.map(({ elapsedMs }) => elapsedMs - WAIT_MS));
  };
}

const execBesideWaiters: Work<number> = async (session, shifted) => {
  const waiters = await session.start(waitCommand(1000, 600_000));
  await session.ok('sleep 0.5');
  const ns = await measure(session, 'run 200 /bin/true', shifted);
  await waiters.stop('KILL');
  return ns;
};

export const waits: Benchmark = {
  name: 'waits',
  async *run({ sandbox, scaled }) {
    const under = new Conditions(sandbox);
    const compare = (work: Work<number>): ReturnType<typeof interleave> =>
      interleave(scaled(7), {
        native: () => under.native(work),
        hourglass: () => under.privateClock(work),
      });

    for (const waiters of [1, 1000]) {
      const samples = await compare(medianLatenessMs(waiters));
      const added = median(samples.hourglass) - median(samples.native);
      yield {
        work: `lateness of a wait, ${thousands(waiters)} at once`,
        native: `${median(samples.native).toFixed(2)} ms`,
        hourglass: `${added < 0 ? '' : '+'}${added.toFixed(2)} ms`,
        target: '< +0.50 ms',
        met: added < 0.5,
      };
    }
    yield ratioFigure('fork and exec beside 1,000 waiters', await compare(execBesideWaiters));
  },
};
