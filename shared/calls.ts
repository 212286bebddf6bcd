/** The calls that read the time. */

import { CALLS } from './native-facts';

export { CALLS };
export type Call = (typeof CALLS)[number];

export function totalOf(counts: Readonly<Record<Call, number>>): number {
  return CALLS.reduce((sum, call) => sum + counts[call], 0);
}
