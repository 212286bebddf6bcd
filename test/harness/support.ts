import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const checkout = resolve(__dirname, '../..');

/** Makes one shell word of any text. */
export function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Repeats `attempt` until it stops throwing, and gives its last error if it never does. */
export async function eventually<T>(attempt: () => T | Promise<T>, timeoutMs = 20_000): Promise<T> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (performance.now() > deadline) throw error;
      await sleep(25);
    }
  }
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
