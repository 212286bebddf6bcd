/** Keeps one user from filling the kernel's table of clocks. */

import { MAX_CLOCKS, MAX_RULES } from '../../shared/native-facts';
import { Refusal } from '../../shared/refusal';
import type { Governor } from '../processes/governor';
import { MAX_CLOCKS_PER_USER } from '../server/limits';
import type { ClockBook } from './book';

/** Half is kept for root, and room for a whole file of rules from everyone. */
function exceededLimit(book: ClockBook, uid: number, wanted: number): string | undefined {
  const owners = [
    ...book.all().map((clock) => clock.setterUid),
    ...book.allNamed().map((named) => named.ownerUid),
  ];
  if (uid !== 0 && owners.filter((owner) => owner === uid).length + wanted > MAX_CLOCKS_PER_USER) {
    return `You have ${MAX_CLOCKS_PER_USER} clocks, which is the limit for one user.`;
  }
  const limit = uid !== 0 ? MAX_CLOCKS / 2 : wanted > 1 ? MAX_CLOCKS : MAX_CLOCKS - MAX_RULES;
  return owners.length + wanted > limit ? 'The table of clocks is full.' : undefined;
}

export async function requireRoom(governor: Governor, uid: number, wanted = 1): Promise<void> {
  const { book } = governor.context;
  if (exceededLimit(book, uid, wanted) === undefined) return;
  governor.refresh();
  await governor.sweep();
  const cause = exceededLimit(book, uid, wanted);
  if (cause === undefined) return;
  throw new Refusal(
    'too-many-clocks',
    cause,
    'Delete a named clock, or end processes that hold one.',
  );
}
