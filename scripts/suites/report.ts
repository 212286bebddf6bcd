/** Compares the outcomes on each clock with those on the first, which is none. */

import { NOT_RUN, type Outcomes } from './suite';
import { whyUnstable } from './unstable';

export type OutcomesByClock = Map<string, Outcomes>;

function counts(outcomes: Outcomes): string {
  const words = [...outcomes].filter(([name]) => !whyUnstable(name)).map(([, word]) => word);
  return [...new Set(words)]
    .sort()
    .map((word) => `${words.filter((other) => other === word).length} ${word}`)
    .join(', ');
}

export function printCounts(suite: string, byClock: OutcomesByClock, seconds: number): void {
  console.log(`${suite} (${Math.round(seconds)} s)`);
  for (const [clock, outcomes] of byClock) console.log(`  ${clock.padEnd(7)} ${counts(outcomes)}`);
}

/** Gives the names of the cases that differ, leaving out the unstable ones. */
export function printDifferences(byClock: OutcomesByClock): string[] {
  const names = new Set([...byClock.values()].flatMap((outcomes) => [...outcomes.keys()]));
  const differing: string[] = [];
  for (const name of [...names].sort()) {
    const words = [...byClock.values()].map((outcomes) => outcomes.get(name) ?? 'ended');
    const line = [...byClock.keys()].map((clock, at) => `${clock}: ${words[at]}`).join(', ');
    const reason = whyUnstable(name);
    if (reason) console.log(`  unstable ${name} (${line}): ${reason}`);
    if (reason || new Set(words).size === 1) continue;
    differing.push(name);
    // The crash that kept these from running is named, and they are counted.
    if (new Set(words.filter((word) => word !== NOT_RUN)).size === 1) continue;
    console.log(`  DIFFERS ${name} (${line}); rerun: make suites CASES=${name}`);
  }
  return differing;
}
