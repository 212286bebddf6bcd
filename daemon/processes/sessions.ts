/** Which session a caller means, and which clocks belong to a session. */

import { Refusal } from '../../shared/refusal';
import type { ClockBook } from '../clocks/book';
import type { Clock, SessionOrigin } from '../clocks/clock';
import type { KernelProcess } from '../kernel/types';
import type { Caller } from '../server/handler';
import type { ProcessTable } from './table';

export function requireCallerProcess(table: ProcessTable, caller: Caller): KernelProcess {
  const process = table.get(caller.pid);
  if (process !== undefined) return process;
  throw new Refusal(
    'not-governed',
    'This daemon does not govern the calling process: it is in another PID namespace.',
    'Run the command where the daemon runs, or check HOURGLASS_HOME.',
  );
}

/** To give a command a terminal of its own, sudo forks a monitor that leads a new session. */
export function sessionMeantBy(process: KernelProcess, table: ProcessTable): number {
  const isSudo = (other?: KernelProcess): other is KernelProcess =>
    other?.program === 'sudo' && other.euid === 0;
  const monitor = table.get(process.sessionId);
  const sudo = isSudo(monitor) ? table.get(monitor.parentPid) : undefined;
  const isOuter = isSudo(sudo) && sudo.sessionId !== 0 && sudo.startNs < process.startNs;
  return isOuter ? sessionMeantBy(sudo, table) : process.sessionId;
}

/** A session's number is free for reuse once its last member has gone. */
function isOver({ id, origin }: Clock<SessionOrigin>, members: readonly KernelProcess[]): boolean {
  const leader = members.find(({ pid }) => pid === origin.sessionId);
  if (leader !== undefined) return leader.startNs > origin.startNs;
  return !members.some(
    ({ startNs, judgement }) => startNs <= origin.startNs || judgement.candidates.ancestor === id,
  );
}

/** The `setdate` clocks of each session, oldest first. Marks those whose session is over. */
export function sessionClocks(
  book: ClockBook,
  processes: readonly KernelProcess[],
): Map<number, Clock<SessionOrigin>[]> {
  const clocks = book.from('setdate').filter(({ origin }) => !origin.ended);
  const members = new Map(clocks.map(({ origin }) => [origin.sessionId, [] as KernelProcess[]]));
  for (const process of processes) members.get(process.sessionId)?.push(process);
  const bySession = new Map<number, Clock<SessionOrigin>[]>();
  for (const clock of clocks) {
    const { sessionId } = clock.origin;
    if (isOver(clock, members.get(sessionId) ?? [])) {
      book.put({ ...clock, origin: { ...clock.origin, ended: true } });
    } else {
      bySession.set(sessionId, [...(bySession.get(sessionId) ?? []), clock]);
    }
  }
  return bySession;
}

/** A user is told only of their own processes, and of their session's leader. */
export function maySee(caller: Caller, process: KernelProcess, table: ProcessTable): boolean {
  return [0, process.uid].includes(caller.uid) || process.pid === table.get(caller.pid)?.sessionId;
}
