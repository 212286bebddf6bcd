/**
 * Counts of time reads, and their total, which outlives processes and the kernel's own counters.
 */

import { CALLS, totalOf, type Call } from '../../shared/calls';
import { recordOf } from '../../shared/records';

const KINDS = ['altered', 'unaltered'] as const;
type Kind = (typeof KINDS)[number];

export type CallCounts = Readonly<Record<Kind, Readonly<Record<Call, number>>>>;

export interface CallTotals {
  /** Added to what the kernel has counted since its programs were loaded. */
  readonly offset: CallCounts;
  /** The total when it was last worked out. */
  readonly last: CallCounts;
  readonly zeroedAtNs: bigint;
}

function tabulate(count: (kind: Kind, call: Call) => number): CallCounts {
  return recordOf(KINDS, (kind) => recordOf(CALLS, (call) => count(kind, call)));
}

export const NO_CALLS = tabulate(() => 0);

export function callCount(counts: CallCounts | null): number {
  return counts === null ? 0 : totalOf(counts.altered) + totalOf(counts.unaltered);
}

export function addCounts(all: readonly (CallCounts | null)[]): CallCounts {
  return tabulate((kind, call) => all.reduce((sum, one) => sum + (one?.[kind][call] ?? 0), 0));
}

/** `counted` is what the kernel has counted since its programs were loaded. */
export function totalsAt(totals: CallTotals, counted: CallCounts): CallTotals {
  const total = (kind: Kind, call: Call): number => totals.offset[kind][call] + counted[kind][call];
  return { ...totals, last: tabulate((kind, call) => Math.max(0, total(kind, call))) };
}

export function totalsZeroedAt(counted: CallCounts, zeroedAtNs: bigint): CallTotals {
  return { offset: tabulate((kind, call) => 0 - counted[kind][call]), last: NO_CALLS, zeroedAtNs };
}

/** For when the kernel's counters are gone, and the next ones will start from zero. */
export function totalsCarriedOver(totals: CallTotals): CallTotals {
  return { ...totals, offset: totals.last };
}
