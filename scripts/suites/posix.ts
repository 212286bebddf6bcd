/** The Open POSIX Test Suite: one small program for each case. rules.mk chooses the interfaces. */

import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { outcomeOf, type Job, type Suite } from './suite';
import { specialPool } from './unstable';

const BUILT = 'build/suites';
const STATUSES = { 0: 'pass', 1: 'fail', 2: 'unresolved', 4: 'unsupported', 5: 'untested' };

function jobOf(name: string): Job {
  const pool = specialPool(name) ?? 'sleeping';
  return {
    name,
    command: resolve(BUILT, name),
    // No case sleeps for much over 30 seconds.
    limitSeconds: pool === 'busy' ? 120 : 45,
    pool,
    outcomes: ({ status }) => new Map([[name, outcomeOf(status, STATUSES)]]),
  };
}

export const posix: Suite = {
  name: 'posix',
  jobs: (isChosen) =>
    readdirSync(`${BUILT}/posix`, { recursive: true, encoding: 'utf8' })
      .filter((path) => path.includes('/'))
      .map((path) => `posix/${path}`)
      .filter(isChosen)
      .sort()
      .map(jobOf),
};
