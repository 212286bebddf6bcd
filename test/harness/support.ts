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
