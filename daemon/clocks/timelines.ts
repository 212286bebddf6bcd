/** A timeline is the pace of the monotonic, raw and boot clocks, for all clocks that name it. */

import { NORMAL_RATE } from '../../shared/clock';
import type { Timing } from '../../shared/time/readings';
import type { Retiming, Skip } from './timing';

/** Drawn from the same series as the ids of clocks, so none is used twice. */
export type TimelineId = number;

export const NO_TIMELINE: TimelineId = 0;

/** A timeline as the kernel's table holds it. */
export interface KernelTimeline {
  readonly id: TimelineId;
  readonly rate: bigint;
  /** The real time from which the rate holds; 0 for at once. */
  readonly fromNs: bigint;
  /** It leaps to the next deadline whenever all its threads wait. */
  readonly idle: boolean;
  readonly skip?: Skip;
}

export function makesLeaps({ line, warp }: Pick<Timing, 'line' | 'warp'>): boolean {
  return warp === 'idle' && line.rate !== 0n;
}

/** `retiming` is the change that is being carried out, to this timing or to another. */
export function kernelTimeline(
  id: TimelineId,
  { line, warp }: Timing,
  retiming?: Retiming,
): KernelTimeline {
  const change = retiming?.timing.line === line ? retiming : undefined;
  return {
    id,
    rate: warp === undefined ? NORMAL_RATE : line.rate,
    fromNs: change?.earlierLine ? line.anchorNs : 0n,
    idle: makesLeaps({ line, warp }),
    ...(change?.skip && { skip: change.skip }),
  };
}
