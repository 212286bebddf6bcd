/** How a clock runs after a program has set it. */

import { NORMAL_RATE, readClock } from '../../shared/clock';
import type { Timing } from '../../shared/time/readings';
import { stepTo } from './timing';

const NS_PER_US = 1000n;

/** The clock reads `ns` at `atNs`, a real moment just before `nowNs`, and keeps its pace. */
export function jump(current: Timing, ns: bigint, atNs: bigint, nowNs: bigint): Timing {
  const { rate } = current.line;
  // Only an offset of whole microseconds has the runtime's quickest reads.
  const roundingNs =
    rate === NORMAL_RATE ? (((atNs - ns) % NS_PER_US) + NS_PER_US) % NS_PER_US : 0n;
  const baseNs = readClock({ baseNs: ns + roundingNs, anchorNs: atNs, rate }, nowNs);
  return stepTo({ ...current, line: { baseNs, anchorNs: nowNs, rate } }, current, {
    realNs: nowNs,
  });
}
