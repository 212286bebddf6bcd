/** `setdate`: the clock of the caller's session. */

import { NO_CLOCK, STEPS, type ClockId } from '../../shared/precedence';
import type { Warning } from '../../shared/protocol/common';
import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import { parseClock } from '../../shared/time/parse';
import type { ClockBook } from '../clocks/book';
import { sessionOf, type Clock, type SessionOrigin } from '../clocks/clock';
import { requireRoom } from '../clocks/quota';
import { resolveSetting, startingFrom, type NewSetting } from '../clocks/setting';
import { nowIn } from '../host/real-time';
import type { KernelProcess } from '../kernel/types';
import type { Lifecycle } from '../lifecycle';
import { decide, eldestFirst } from '../processes/decide';
import type { Governor } from '../processes/governor';
import { sessionPlan, uncoverPlan } from '../processes/plans';
import { requireCallerProcess, sessionClocks, sessionMeantBy } from '../processes/sessions';
import { changeReport, ClockReporter } from '../reports/clocks';
import { warnIfStillPrivate, warnIfUnheeded } from '../reports/steps';
import type { Caller, Handlers } from '../server/handler';
import { checkHandingOn } from './handing-on';

interface Session {
  readonly id: number;
  readonly setter: KernelProcess;
  readonly setterUid: number;
  readonly setterEnds: boolean;
  readonly members: readonly KernelProcess[];
  /** One for each user who has set one. */
  readonly clocks: readonly Clock<SessionOrigin>[];
}

interface Outcome {
  /** None when the session's clock was taken away. */
  readonly clock?: Clock;
  readonly warnings: readonly Warning[];
}

function findSession(governor: Governor, caller: Caller, setterEnds: boolean): Session {
  const { table, context } = governor;
  governor.refresh();
  const setter = requireCallerProcess(table, caller);
  const id = sessionMeantBy(setter, table);
  if (id === 0) {
    throw new Refusal(
      'no-session',
      "This session's leader is outside the daemon's PID namespace, so it cannot be given a clock.",
      'Start a session with "setsid --wait bash", or use "hourglass run".',
    );
  }
  const processes = table.all();
  const members = processes.filter(({ sessionId }) => sessionId === id);
  const clocks = sessionClocks(context.book, processes).get(id) ?? [];
  return { id, setter, setterUid: caller.uid, setterEnds, members, clocks };
}

/** What the session had from its own ancestors. */
function inheritedClock({ id, members }: Session, book: ClockBook): ClockId {
  const ancestor = eldestFirst(members)[0]?.judgement.candidates.ancestor ?? NO_CLOCK;
  return book.chain(ancestor).find((clock) => sessionOf(clock) !== id)?.id ?? NO_CLOCK;
}

/** A `run` or an `attach` inside the session falls back on the session's clock when it is detached. */
function slipUnderCloserClocks(clock: Clock<SessionOrigin>, book: ClockBook): void {
  const isCloser = (other?: Clock): boolean =>
    other !== undefined &&
    other.origin.source !== 'setdate' &&
    sessionOf(other) === clock.origin.sessionId;
  for (const other of book.all().filter(isCloser)) {
    const mayChange = clock.setterUid === 0 || clock.setterUid === other.setterUid;
    if (mayChange && !isCloser(book.get(other.outerId))) book.put({ ...other, outerId: clock.id });
  }
}

async function setClock(
  governor: Governor,
  session: Session,
  change: NewSetting,
): Promise<Outcome> {
  const { book } = governor.context;
  const { id: sessionId, setter, setterUid } = session;
  const barrier = setterUid === 0 ? 0 : setter.barrier;
  const own = session.clocks.find(
    (clock) => clock.setterUid === setterUid && clock.barrier === barrier,
  );
  if (own === undefined) await requireRoom(governor, setterUid);
  const clock: Clock<SessionOrigin> = {
    id: own?.id ?? book.newId(),
    origin: { source: 'setdate', sessionId, startNs: setter.startNs, ended: false },
    setting: change.setting,
    setterUid,
    barrier,
    outerId: own?.outerId ?? inheritedClock(session, book),
  };
  const warnings = checkHandingOn(governor, clock, setter, session.setterEnds);
  book.put(clock);
  slipUnderCloserClocks(clock, book);
  await governor.commit({
    plan: sessionPlan(clock, setter, book),
    refreshed: true,
    retiming: change,
  });
  return { clock, warnings };
}

/**
 * Takes the session's clock away, so that rules apply again. Where the caller would then still be
 * on a private clock, the session is held on the real time instead.
 */
async function restoreRealTime(
  governor: Governor,
  session: Session,
  change: NewSetting,
): Promise<Outcome> {
  const { book } = governor.context;
  const { setter, setterUid } = session;
  const removable = session.clocks.filter(
    (clock) => setterUid === 0 || clock.setterUid === setterUid,
  );
  const ids = removable.map(({ id }) => id);
  const tables = book.tables();
  const clocks = new Map([...tables.clocks].filter(([id]) => !ids.includes(id)));
  const plan = uncoverPlan(book.uncoveredWithout(ids));
  const trial = decide([...new Set([...session.members, setter])], plan, { ...tables, clocks });
  const { step, clockId } =
    trial.find(({ pid }) => pid === setter.pid)?.judgement ?? setter.judgement;
  const canBeOutranked = step !== null && STEPS.indexOf(step) >= STEPS.indexOf('ancestor');
  if (canBeOutranked && book.isPrivate(clockId)) return setClock(governor, session, change);
  book.remove(ids);
  await governor.commit({ plan, refreshed: true });
  return { warnings: [] };
}

async function setdate(
  governor: Governor,
  params: ParamsOf<'setdate'>,
  caller: Caller,
): Promise<ResultOf<'setdate'>> {
  const { context, table } = governor;
  const { book } = context;
  const spec = parseClock(params.clock);
  const session = findSession(governor, caller, params.callerEnds === true);
  const now = nowIn(params.timeZone);
  const { clockId } = session.setter.judgement;
  const processCount = Math.max(session.members.length, table.countByClock().get(clockId) ?? 0);
  const from = { setterUid: caller.uid, now, ...startingFrom(clockId, book), processCount };
  const change = resolveSetting(spec, from, book);
  const toRealTime = change.setting.timing?.state === 'real';
  const { clock, warnings } = await (toRealTime ? restoreRealTime : setClock)(
    governor,
    session,
    change,
  );
  const setter = table.get(caller.pid);
  const unheeded = clock ? warnIfUnheeded(clock, setter, book) : warnIfStillPrivate(setter, book);
  return {
    ...changeReport(from.current, change, now, ...unheeded, ...warnings),
    sessionId: session.id,
    clock: clock ? new ClockReporter(context, governor).clock(clock) : null,
  };
}

export function setdateHandlers(lifecycle: Lifecycle): Handlers<'setdate'> {
  return {
    setdate: {
      access: 'anyone',
      audit: ({ clock }) => `setdate ${clock.join(' ')}`,
      run: (params, caller) => setdate(lifecycle.requireEnabled(), params, caller),
    },
  };
}
