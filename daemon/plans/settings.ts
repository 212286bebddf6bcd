/** Plans `criteria`, `allow` and `disallow`. */

import type { Criteria } from '../../shared/precedence';
import type { Permissions } from '../../shared/protocol/control';
import type { ClockBook } from '../clocks/book';
import type { Plan } from './plan';
import { KEEP_CANDIDATES } from './revisions';

/** For a change after which another of a process's candidates may win. */
export function planChoosingAgain(book: ClockBook): Omit<Plan, 'retiming'> {
  return { book, revision: KEEP_CANDIDATES, followLeaders: true };
}

export function planCriteria(book: ClockBook, set: Partial<Criteria>): Plan {
  return planChoosingAgain(book.with({ criteria: { ...book.contents.criteria, ...set } }));
}

export function planPermissions(before: ClockBook, set: Partial<Permissions>): Plan {
  const book = before.with({ permissions: { ...before.contents.permissions, ...set } });
  return set.setuid === undefined ? { book } : planChoosingAgain(book);
}
