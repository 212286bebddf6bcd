/** `scripts/stress servers [ROUNDS [SERVER[/WAY]...]]`: real servers on a clock, over and over. */

import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import {
  inParallel,
  keepLog,
  FUTURE_SECONDS,
  PAST_SECONDS,
  runTool,
  scratchDirectory,
} from '../confined/support';
import { Child } from './child';
import { chromium } from './chromium';
import { mariadb, postgresql } from './databases';
import { jvm } from './jvm';
import { WAYS, runRound, type Way } from './round';
import type { Server } from './server';

const LOGS = 'build/servers';
/** A hang takes long to find, so a series gives up after this many failures. */
const MOST_FAILURES = 3;
/**
 * Rounds take these in turn. An attach only goes forward: after a step back, a wait that is in
 * progress rightly lasts for years, as it would on a real clock.
 */
const DATES_SECONDS: Record<Way, number[]> = {
  started: [FUTURE_SECONDS, PAST_SECONDS],
  attached: [FUTURE_SECONDS],
};

const servers = [postgresql, mariadb, jvm, chromium];

async function prepare(server: Server): Promise<string> {
  const template = scratchDirectory();
  await new Child(['sh', '-c', `{ ${server.preparation}; } >&2`], template).finish();
  return template;
}

async function runSeries(
  server: Server,
  template: string,
  way: Way,
  count: number,
): Promise<boolean> {
  const name = `${server.name}/${way}`;
  const start = performance.now();
  const failures: string[] = [];
  const dates = DATES_SECONDS[way];
  let passed = 0;
  const rounds = Array.from({ length: count }, (_, at) => at + 1);
  await inParallel(availableParallelism() + 1, rounds, async (round) => {
    if (failures.length >= MOST_FAILURES) return;
    const dateSeconds = dates[(round - 1) % dates.length] ?? NaN;
    const failure = await runRound(server, template, way, dateSeconds);
    if (!failure) return void passed++;
    const log = `${LOGS}/${server.name}-${way}-${round}.log`;
    keepLog(log, failure.log);
    const year = new Date(dateSeconds * 1000).getUTCFullYear();
    failures.push(`  round ${round}, in ${year}: ${failure.reason} (${log})`);
  });
  const seconds = Math.round((performance.now() - start) / 1000);
  console.log(
    `${name.padEnd(20)} ${passed} of ${count} passed, ${failures.length} failed (${seconds} s)`,
  );
  if (failures.length > 0) {
    console.log([...failures, `  rerun: scripts/stress servers ${count} ${name}`].join('\n'));
  }
  return passed === count;
}

runTool('servers', async ([rounds = '50', ...choices]) => {
  const count = Number(rounds);
  if (!Number.isInteger(count) || count < 1) throw new Error(`${rounds} is no count of rounds`);
  const known = servers.flatMap(({ name }) => [name, ...WAYS.map((way) => `${name}/${way}`)]);
  const unknown = choices.find((choice) => !known.includes(choice));
  if (unknown) throw new Error(`no server ${unknown}; choose from: ${known.join(' ')}`);
  const isChosen = (name: string): boolean => choices.length === 0 || choices.includes(name);

  rmSync(LOGS, { recursive: true, force: true });
  let allPassed = true;
  for (const server of servers) {
    const ways = WAYS.filter((way) => isChosen(server.name) || isChosen(`${server.name}/${way}`));
    if (ways.length === 0) continue;
    const template = await prepare(server);
    for (const way of ways)
      allPassed = (await runSeries(server, template, way, count)) && allPassed;
  }
  return allPassed;
});
