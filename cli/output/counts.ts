/** Sums of the counts of time calls. */

import { type Call, totalOf } from '../../shared/calls';
import type { CallCounts } from '../../shared/protocol/common';

/** On whichever clock. */
export function timesCalled({ altered, unaltered }: CallCounts, call: Call): number {
  return altered[call] + unaltered[call];
}

/** By whichever call. */
export function timesAltered({ altered }: CallCounts): number {
  return totalOf(altered);
}
