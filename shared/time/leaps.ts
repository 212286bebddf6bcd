/** Fits the many leaps of an idle clock into its history. */

import { NS_PER_MS, NS_PER_SECOND, readClock } from '../clock';
import { keepChanges, MAX_CHANGES, type History, type PastLine } from './history';

const LEAST_WORK_NS = Number(NS_PER_MS);
const MOST_WORK_NS = Number(NS_PER_SECOND);

/**
 * What is lost if a line's stamps are read by the next: the share of their age by which they grow
 * younger, times how long the clock's processes worked meanwhile. Infinite unless that is a leap.
 */
function lossOfJoining(past: PastLine, next: PastLine, presentNs: bigint): number {
  const reachedNs = readClock(past.line, next.fromNs);
  const gapNs = Number(readClock(next.line, next.fromNs) - reachedNs);
  const ageNs = Number(presentNs - reachedNs);
  if (past.line.rate !== next.line.rate || gapNs < 0 || ageNs < gapNs) return Infinity;
  // A line that has taken in earlier ones still has its own start for an anchor.
  const workNs = Number(next.fromNs - past.line.anchorNs);
  return (gapNs / (ageNs || 1)) * Math.min(Math.max(workNs, LEAST_WORK_NS), MOST_WORK_NS);
}

/** Joins up to `count` lines to their next, and none to one that is itself being joined. */
function joinSome(history: History, count: number, pinned: ReadonlySet<bigint>): History {
  const last = history.at(-1);
  const presentNs = last ? readClock(last.line, last.fromNs) : 0n;
  const choices = history.flatMap((past, index) => {
    const next = history[index + 1];
    const loss = next && !pinned.has(next.fromNs) ? lossOfJoining(past, next, presentNs) : Infinity;
    return loss < Infinity && next !== last ? [{ index, loss }] : [];
  });
  choices.sort((one, other) => one.loss - other.loss);
  const joined = new Set<number>();
  // Dearer ones may have become the cheapest only once these have gone.
  for (const { index } of choices.slice(0, count)) {
    if (!joined.has(index - 1) && !joined.has(index + 1)) joined.add(index);
  }
  return history.flatMap((past, index) => {
    const before = joined.has(index - 1) ? history[index - 1] : undefined;
    return joined.has(index) ? [] : [before ? { ...past, fromNs: before.fromNs } : past];
  });
}

/** `pinned` has the starts of the lines on which pins were made, which must stay as they are. */
export function withLeaps(
  history: History,
  leaps: History,
  pinned: ReadonlySet<bigint> = new Set(),
): History {
  const firstNs = leaps[0]?.fromNs;
  if (firstNs === undefined) return history;
  let longer: History = [...history.filter(({ fromNs }) => fromNs < firstNs), ...leaps];
  while (longer.length > MAX_CHANGES) {
    const shorter = joinSome(longer, longer.length - MAX_CHANGES, pinned);
    if (shorter.length === longer.length) break;
    longer = shorter;
  }
  return keepChanges(longer, MAX_CHANGES);
}
