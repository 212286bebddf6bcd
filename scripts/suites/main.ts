/**
 * `make suites`: compares outside test suites with no clock, in the future and in the past.
 * CASES chooses suites (`posix`), interfaces (`posix/sem_wait`) or cases (`go-time/TestSleep`).
 */

import { rmSync } from 'node:fs';
import { keepLog, FUTURE_SECONDS, PAST_SECONDS, runTool } from '../confined/support';
import { Clock } from './clock';
import { goSuites } from './go';
import { inPools } from './pools';
import { posix } from './posix';
import { printCounts, printDifferences, type OutcomesByClock } from './report';
import { stressNg } from './stress-ng';
import type { Job } from './suite';

const LOGS = 'build/suites/logs';

const suites = [posix, stressNg, ...goSuites];
const clocks = [
  new Clock('none'),
  new Clock('future', FUTURE_SECONDS),
  new Clock('past', PAST_SECONDS),
];

async function runOnEachClock(jobs: Job[]): Promise<OutcomesByClock> {
  const byClock: OutcomesByClock = new Map(clocks.map(({ name }) => [name, new Map()]));
  const runs = jobs.flatMap((job) => clocks.map((clock) => ({ job, clock, pool: job.pool })));
  await inPools(runs, async ({ job, clock }) => {
    const start = performance.now();
    const result = await clock.run(job);
    const ending = `status ${result.status} after ${Math.round(performance.now() - start)} ms\n`;
    keepLog(`${LOGS}/${job.name}.${clock.name}`, result.stdout + result.stderr + ending);
    for (const [name, word] of job.outcomes(result)) byClock.get(clock.name)?.set(name, word);
  });
  return byClock;
}

function jobsBySuite(choices: string[]): [string, Job[]][] {
  const unused = new Set(choices);
  const isChosen = (name: string): boolean => {
    const matches = choices.filter((choice) => `${name}/`.startsWith(`${choice}/`));
    for (const match of matches) unused.delete(match);
    return matches.length > 0 || choices.length === 0;
  };
  const chosen = suites.map((suite): [string, Job[]] => [suite.name, suite.jobs(isChosen)]);
  if (unused.size === 0) return chosen.filter(([, jobs]) => jobs.length > 0);
  const names = suites.map(({ name }) => name).join(' ');
  throw new Error(`no case ${[...unused].join(' ')}; the suites are: ${names}`);
}

runTool('suites', async (choices) => {
  const chosen = jobsBySuite(choices);
  if (choices.length === 0) rmSync(LOGS, { recursive: true, force: true });
  let differences = 0;
  for (const [suite, jobs] of chosen) {
    const start = performance.now();
    const byClock = await runOnEachClock(jobs);
    printCounts(suite, byClock, (performance.now() - start) / 1000);
    differences += printDifferences(byClock).length;
  }
  console.log(
    `Cases that differ from the run with no clock: ${differences}. Output is in ${LOGS}.`,
  );
  return differences === 0;
});
