/** Finds the clocks that nothing can read any more. */

import { STEPS, type ClockId } from '../../shared/precedence';
import type { CgroupOrigin, Clock } from '../clocks/clock';
import type { KernelProcess } from '../processes/process';
import type { Situation } from './plan';

export function candidateIds(processes: readonly KernelProcess[]): Set<ClockId> {
  const ids = new Set<ClockId>();
  for (const { judgement } of processes)
    for (const step of STEPS) ids.add(judgement.candidates[step]);
  return ids;
}

export function unusedClocks(
  { book, table }: Pick<Situation, 'book' | 'table'>,
  cgroupExists: (cgroup: CgroupOrigin) => boolean,
): Clock[] {
  const standing = new Set(book.tables().rules.map(({ clockId }) => clockId));
  for (const { id, origin } of book.from('cgroup')) if (cgroupExists(origin)) standing.add(id);
  const others = book.all().filter(({ id }) => !standing.has(id));
  if (others.length === 0) return [];
  const used = new Set([...candidateIds(table.all())].flatMap((id) => book.chain(id)));
  return others.filter((clock) => !used.has(clock));
}
