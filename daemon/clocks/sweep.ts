/** Finds the clocks that nothing can read any more. */

import { STEPS, type ClockId } from '../../shared/precedence';
import { recordNotice, type Context } from '../context';
import { cgroupAt } from '../host/cgroups';
import type { KernelProcess } from '../kernel/types';
import type { ProcessTable } from '../processes/table';
import type { ClockBook } from './book';
import { isFrom } from './clock';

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
export function sweepClocks(context: Context, table: ProcessTable, refresh: () => void): boolean {
  const { book } = context;
  if (unusedClocks(book, table).length === 0) return false;
  refresh();
  const unused = unusedClocks(book, table);
  for (const clock of unused.map((id) => book.get(id))) {
    if (!isFrom('cgroup', clock)) continue;
    recordNotice(context, `The cgroup ${clock.origin.path} has gone, and its clock with it.`);
  }
  return book.remove(unused).size > 0;
}
