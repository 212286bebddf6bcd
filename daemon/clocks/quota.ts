/** Keeps one user from filling the kernel's table of clocks. */

import { MAX_CLOCKS, MAX_RULES } from '../../shared/native-facts';
import { Refusal } from '../../shared/refusal';
import type { ClockBook } from './book';

/** Sessions, runs, attachments and named clocks together, for a user other than root. */
export const MAX_CLOCKS_PER_USER = 256;

/** Freeing the clocks that nothing reads may make room. */
export class NoRoom extends Refusal {
  constructor(cause: string) {
    super('too-many-clocks', cause, 'Delete a named clock, or end processes that hold one.');
  }
}

/** Half is kept for root, and room for a whole file of rules from everyone. */
export function requireRoom(book: ClockBook, uid: number, wanted = 1): void {
  const owners = [
    ...book.all().map((clock) => clock.setterUid),
    ...book.allNamed().map((named) => named.ownerUid),
  ];
  if (uid !== 0 && owners.filter((owner) => owner === uid).length + wanted > MAX_CLOCKS_PER_USER) {
    throw new NoRoom(`You have ${MAX_CLOCKS_PER_USER} clocks, which is the limit for one user.`);
  }
  const limit = uid !== 0 ? MAX_CLOCKS / 2 : wanted > 1 ? MAX_CLOCKS : MAX_CLOCKS - MAX_RULES;
  if (owners.length + wanted > limit) throw new NoRoom('The table of clocks is full.');
}

/** The id for a clock that replaces `kept`, or else for one more clock of the user's. */
export function idFor(book: ClockBook, uid: number, kept?: { id: number }): number {
  if (kept === undefined) requireRoom(book, uid);
  return kept?.id ?? book.contents.nextClockId;
}
