/** Go's tests of one of its own packages. They share a process, and the programs that it builds. */

import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { quote } from '../../test/harness/support';
import { AS_NOBODY } from '../confined/support';
import type { Pool } from './pools';
import { NOT_RUN, outcomeOf, type Job, type Outcomes, type Suite } from './suite';
import { specialPool } from './unstable';

const GO_ROOT = '/usr/lib/go-1.19';
const WITH_CACHE = `${resolve('scripts/suites/with-go-cache')} ${resolve('build/suites/go-cache')}`;
const LIMIT_SECONDS = 240;

function testsIn(program: string): string[] {
  const list = execFileSync('setpriv', [...AS_NOBODY, program, '-test.list=^(Test|Example)']);
  return list.toString().trim().split('\n');
}

function outcomeIn(output: string, test: string): string {
  const verdict = output.match(new RegExp(`--- (PASS|FAIL|SKIP): ${test} `))?.[1];
  return verdict?.toLowerCase() ?? (output.includes(`=== RUN   ${test}\n`) ? 'cut off' : NOT_RUN);
}

function goSuite(packageName: string): Suite {
  const name = `go-${packageName}`;
  const program = resolve('build/suites/go', packageName);

  const jobOf = (jobName: string, tests: string[], pool: Pool): Job => ({
    name: jobName,
    // Go's own limit comes first, since it prints where each goroutine is.
    command: `${WITH_CACHE} env GOROOT=${GO_ROOT} ${program} -test.v -test.short \
      -test.timeout=${LIMIT_SECONDS}s -test.run=${quote(`^(${tests.join('|')})$`)}`,
    directory: `${GO_ROOT}/src/${packageName}`,
    limitSeconds: LIMIT_SECONDS + 10,
    pool,
    outcomes({ status, stdout }) {
      const outcomes: Outcomes = new Map(
        tests.map((test) => [`${name}/${test}`, outcomeIn(stdout, test)]),
      );
      // Status 1 only repeats that a test failed. Any other is a crash or a hang.
      return status > 1 ? outcomes.set(jobName, outcomeOf(status, {})) : outcomes;
    },
  });

  return {
    name,
    jobs(isChosen) {
      const tests = testsIn(program).filter((test) => isChosen(`${name}/${test}`));
      const together = tests.filter((test) => !specialPool(`${name}/${test}`));
      const apart = tests.flatMap((test) => {
        const pool = specialPool(`${name}/${test}`);
        return pool ? [jobOf(`${name}/${test}`, [test], pool)] : [];
      });
      return together.length ? [jobOf(name, together, 'busy'), ...apart] : apart;
    },
  };
}

export const goSuites = ['time', 'os', 'runtime'].map(goSuite);
