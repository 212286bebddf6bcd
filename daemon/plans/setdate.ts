/** Plans `setdate`: the clock of the caller's session. */

import { NO_CLOCK, STEPS, type ClockId } from '../../shared/precedence';
import type { Warning } from '../../shared/protocol/common';
import { Refusal } from '../../shared/refusal';
import type { ClockBook } from '../clocks/book';
import { sessionOf, type Clock, type Setting, type SessionOrigin } from '../clocks/clock';
import { idFor } from '../clocks/quota';
import { setterOf } from '../clocks/setter';
import { resolveSetting } from '../clocks/setting';
import { mayChange, requireCallerProcess, sessionMeantBy, type Caller } from '../processes/caller';
import { eldestFirst } from '../processes/family';
import type { KernelProcess } from '../processes/process';
import type { ProcessView } from '../processes/table';
import { assignmentsFor } from './assignments';
import { checkHandingOn } from './handing-on';
import type { ClockRequest, Plan, Situation, TimePlan } from './plan';
import { planRemoval, sessionRevision } from './revisions';
import { endSessions, sessionClocks } from './session-clocks';

export interface SetdateRequest extends ClockRequest {
  /** The caller is a command that ends as soon as it has its answer. */
  readonly callerEnds: boolean;
}

interface SessionPlan extends Plan {
  /** None when the session's clock is taken away. */
  readonly clock?: Clock;
  readonly warnings: readonly Warning[];
}

export type SetdatePlan = SessionPlan & TimePlan & { readonly sessionId: number };

interface Session {
  readonly id: number;
  /** The caller's own process. */
  readonly setter: KernelProcess;
  readonly members: readonly KernelProcess[];
}

function findSession(table: ProcessView, caller: Caller): Session {
  const setter = requireCallerProcess(table, caller);
  const id = sessionMeantBy(setter, table);
  if (id === 0) {
    throw new Refusal(
      'no-session',
      "This session's leader is outside the daemon's PID namespace, so it cannot be given a clock.",
      'Start a session with "setsid --wait bash", or use "hourglass run".',
    );
  }
  return { id, setter, members: table.all().filter(({ sessionId }) => sessionId === id) };
}

/** What the session had from its own ancestors. */
function inheritedClock({ id, members }: Session, book: ClockBook): ClockId {
  const ancestor = eldestFirst(members)[0]?.judgement.candidates.ancestor ?? NO_CLOCK;
  return book.chain(ancestor).find((clock) => sessionOf(clock) !== id)?.id ?? NO_CLOCK;
}

/**
 * A `run` or an `attach` inside the session falls back on the session's clock when it is detached.
 */
function slipUnderCloserClocks(clock: Clock<SessionOrigin>, book: ClockBook): ClockBook {
  const isCloser = (other?: Clock): boolean =>
    other !== undefined &&
    other.origin.source !== 'setdate' &&
    sessionOf(other) === clock.origin.sessionId;
  const outermost = book
    .all()
    .filter((other) => isCloser(other) && !isCloser(book.get(other.outerId)))
    .filter((other) => mayChange(clock.setterUid, other.setterUid));
  return book.withClocks(outermost.map((other) => ({ ...other, outerId: clock.id })));
}

function setClock(
  situation: Situation,
  { caller, callerEnds }: SetdateRequest,
  session: Session,
  setting: Setting,
): SessionPlan {
  const { setterUid, elevationId } = setterOf(caller, session.setter);
  const own = sessionClocks(situation.book, session.id).find(
    (clock) => clock.setterUid === setterUid && clock.elevationId === elevationId,
  );
  const { startNs } = session.setter;
  const clock: Clock<SessionOrigin> = {
    id: idFor(situation.book, setterUid, own),
    origin: { source: 'setdate', sessionId: session.id, startNs, ended: false },
    setting,
    setterUid,
    elevationId,
    outerId: own?.outerId ?? inheritedClock(session, situation.book),
  };
  const added = situation.book.withClocks([clock]);
  const warnings = checkHandingOn({ ...situation, book: added }, clock, session.setter, callerEnds);
  const book = slipUnderCloserClocks(clock, added);
  return { book, revision: sessionRevision(clock, session.setter, book), clock, warnings };
}

/**
 * Takes the session's clock away, so that rules apply again. Gives no plan where the caller would
 * then still be on a private clock that a session's can outrank.
 */
function removeClock(before: ClockBook, caller: Caller, session: Session): SessionPlan | undefined {
  const { setter, members } = session;
  const ids = sessionClocks(before, session.id)
    .filter((clock) => mayChange(caller.uid, clock.setterUid))
    .map(({ id }) => id);
  const { book, revision } = planRemoval(before, ids);
  const trial = assignmentsFor([...new Set([...members, setter])], revision, book.tables());
  const { step, clockId } = (trial.find(({ pid }) => pid === setter.pid) ?? setter).judgement;
  const canBeOutranked = step !== null && STEPS.indexOf(step) >= STEPS.indexOf('ancestor');
  return canBeOutranked && book.isPrivate(clockId) ? undefined : { book, revision, warnings: [] };
}

export function planSetdate(situation: Situation, request: SetdateRequest): SetdatePlan {
  const { caller } = request;
  const { table } = situation;
  const session = findSession(table, caller);
  const book = endSessions(situation.book, table.all());
  const currentId = session.setter.judgement.clockId;
  const processCount = Math.max(session.members.length, table.countByClock().get(currentId) ?? 0);
  const retiming = resolveSetting(book, { ...request, currentId, processCount });
  const toRealTime = retiming.setting.timing?.state === 'real';
  const plan =
    (toRealTime ? removeClock(book, caller, session) : undefined) ??
    setClock({ ...situation, book }, request, session, retiming.setting);
  return { ...plan, retiming, sessionId: session.id };
}
