/** The total of all calls, which outlives processes, the daemon and the kernel's own counters. */

import { CALLS, type Call } from '../../shared/calls';
import { realNowNs } from '../host/real-time';
import type { CallCounts, KernelProcess } from '../kernel/types';
import type { State } from '../store/state';
import type { Governor } from './governor';

export interface CallTotals {
  /** Added to what the kernel has counted since its programs were loaded. */
  readonly offset: CallCounts;
  /** The total when it was last worked out. */
  readonly last: CallCounts;
  readonly zeroedAtNs: bigint;
}

const KINDS = ['altered', 'unaltered'] as const;
const ATTEMPTS_AT_A_STILL_COUNT = 3;

function tabulate(count: (kind: keyof CallCounts, call: Call) => number): CallCounts {
  const row = (kind: keyof CallCounts): Record<Call, number> =>
    Object.fromEntries(CALLS.map((call) => [call, count(kind, call)])) as Record<Call, number>;
  return { altered: row('altered'), unaltered: row('unaltered') };
}

export const NO_CALLS = tabulate(() => 0);

export function callCount(counts: CallCounts | null): number {
  let sum = 0;
  for (const kind of KINDS) for (const call of CALLS) sum += counts?.[kind][call] ?? 0;
  return sum;
}

export function noteCalls(
  state: State,
  ended: CallCounts,
  live: readonly KernelProcess[],
): CallCounts {
  const calls = state.get('calls');
  const counted = tabulate((kind, call) =>
    live.reduce((sum, { counts }) => sum + (counts?.[kind][call] ?? 0), ended[kind][call]),
  );
  const last = tabulate((kind, call) =>
    Math.max(0, calls.offset[kind][call] + counted[kind][call]),
  );
  state.set('calls', { ...calls, last });
  return counted;
}

/** A process that ends during the walk could be counted twice or not at all, so it is tried again. */
function countInKernel(state: State, governor: Governor | undefined): CallCounts {
  if (governor === undefined) return noteCalls(state, NO_CALLS, []);
  for (let attempt = 1; ; attempt++) {
    const ended = governor.plane.statistics().endedCalls;
    const live = governor.refresh('exact');
    const still = callCount(governor.plane.statistics().endedCalls) === callCount(ended);
    if (still || attempt === ATTEMPTS_AT_A_STILL_COUNT) return noteCalls(state, ended, live);
  }
}

/** Refreshes the process table on the way. */
export function totalCalls(state: State, governor: Governor | undefined): CallCounts {
  countInKernel(state, governor);
  return state.get('calls').last;
}

export function zeroCalls(state: State, governor: Governor | undefined): void {
  const counted = countInKernel(state, governor);
  const offset = tabulate((kind, call) => -counted[kind][call]);
  state.set('calls', { offset, last: NO_CALLS, zeroedAtNs: realNowNs() });
}

/** For when the kernel's counters are gone, and the next ones will start from zero. */
export function carryCallsOver(state: State): void {
  const calls = state.get('calls');
  state.set('calls', { ...calls, offset: calls.last });
}
