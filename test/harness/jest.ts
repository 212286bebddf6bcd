import { spawnSync } from 'node:child_process';
import { Sandbox, type SandboxOptions } from './sandbox';

/** A sandbox for the tests of this file or `describe` block: one for all, or one for each. */
export function useSandbox(options: SandboxOptions = {}, per: 'all' | 'each' = 'all'): Sandbox {
  const sandbox = new Sandbox();
  (per === 'all' ? beforeAll : beforeEach)(() => sandbox.open(options));
  (per === 'all' ? afterAll : afterEach)(() => sandbox.close());
  return sandbox;
}

/**
 * Gives the `test` to declare tests with: the real one if `condition` holds, and otherwise one
 * that skips and says why. In CI nothing may be skipped, so there the file fails.
 */
export function requires(condition: boolean, reason: string): jest.It {
  if (condition) return test;
  if (process.env.CI) throw new Error(`Cannot run: ${reason}`);
  console.warn(`Skipping: ${reason}`);
  return test.skip;
}

export function requireProgram(...names: string[]): jest.It {
  const missing = names.filter(
    (name) => spawnSync('sh', ['-c', 'PATH=$PATH:/usr/sbin; command -v "$0"', name]).status !== 0,
  );
  return requires(missing.length === 0, `${missing.join(', ')} not found; run scripts/setup`);
}
