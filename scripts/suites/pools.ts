/** Which jobs may run beside which. */

import { inParallel } from '../confined/support';

export type Pool = 'sleeping' | 'queues' | 'busy' | 'alone';

/** Stages run in order. A stage's pools run side by side, each with this many jobs at once. */
const STAGES: readonly Partial<Record<Pool, number>>[] = [
  { sleeping: 24, queues: 4 },
  { busy: 3 },
  { alone: 1 },
];

export async function inPools<T extends { readonly pool: Pool }>(
  items: readonly T[],
  work: (item: T) => Promise<void>,
): Promise<void> {
  const itemsIn = (pool: string): T[] => items.filter((item) => item.pool === pool);
  for (const stage of STAGES) {
    await Promise.all(
      Object.entries(stage).map(([pool, width]) => inParallel(width, itemsIn(pool), work)),
    );
  }
}
