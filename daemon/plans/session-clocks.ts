/** Which `setdate` clocks belong to a session. */

import type { ClockBook } from '../clocks/book';
import { sessionOf, type Clock, type SessionOrigin } from '../clocks/clock';
import type { KernelProcess } from '../processes/process';

/** A session's number is free for reuse once its last member has gone. */
function isOver({ id, origin }: Clock<SessionOrigin>, members: readonly KernelProcess[]): boolean {
  const leader = members.find(({ pid }) => pid === origin.sessionId);
  if (leader !== undefined) return leader.startNs > origin.startNs;
  return !members.some(
    ({ startNs, judgement }) => startNs <= origin.startNs || judgement.candidates.ancestor === id,
  );
}

/**
 * Marks the clocks of sessions that are over, so that a later one with that number does not find
 * them.
 */
export function endSessions(book: ClockBook, processes: readonly KernelProcess[]): ClockBook {
  const clocks = book.from('setdate').filter(({ origin }) => !origin.ended);
  const members = new Map(clocks.map(({ origin }) => [origin.sessionId, [] as KernelProcess[]]));
  for (const process of processes) members.get(process.sessionId)?.push(process);
  const over = clocks.filter((clock) => isOver(clock, members.get(clock.origin.sessionId) ?? []));
  return book.withClocks(
    over.map((clock) => ({ ...clock, origin: { ...clock.origin, ended: true } })),
  );
}

/** Oldest first; there is one for each user who has set one. */
export function sessionClocks(book: ClockBook, sessionId: number): Clock<SessionOrigin>[] {
  return book.from('setdate').filter((clock) => sessionOf(clock) === sessionId);
}
