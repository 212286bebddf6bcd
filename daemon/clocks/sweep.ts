/** Finds the clocks that nothing can read any more. */

import { STEPS, type ClockId } from '../../shared/precedence';
import { cgroupAt } from '../host/cgroups';
import type { KernelProcess } from '../kernel/types';
import type { ProcessTable } from '../processes/table';
import type { ClockBook } from './book';

export function candidateIds(processes: readonly KernelProcess[]): Set<ClockId> {
  const ids = new Set<ClockId>();
  for (const { judgement } of processes)
    for (const step of STEPS) ids.add(judgement.candidates[step]);
  return ids;
}

function unusedClocks(book: ClockBook, table: ProcessTable): ClockId[] {
  const standing = new Set(book.tables().rules.map(({ clockId }) => clockId));
  for (const { id, origin } of book.from('cgroup')) {
    if (cgroupAt(origin.path)?.id === origin.inode) standing.add(id);
  }
  const others = book.all().filter(({ id }) => !standing.has(id));
  if (others.length === 0) return [];
  const used = new Set([...candidateIds(table.all())].flatMap((id) => book.chain(id)));
  return others.filter((clock) => !used.has(clock)).map(({ id }) => id);
}

/** True when some were taken out of the book. The table may lag, so `refresh` confirms each. */
export function sweepClocks(book: ClockBook, table: ProcessTable, refresh: () => void): boolean {
  if (unusedClocks(book, table).length === 0) return false;
  refresh();
  return book.remove(unusedClocks(book, table)).size > 0;
}
