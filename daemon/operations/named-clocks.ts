/** `clocks`: clocks with a name, which many processes share and one command moves. */

import { toInstant } from '../../shared/protocol/instant';
import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { describeClock, describeDelta } from '../../shared/time/describe';
import { checkClockName, parseClock, parseDelta } from '../../shared/time/parse';
import type { Now } from '../../shared/time/resolve';
import type { ClockSpec } from '../../shared/time/spec';
import type { ClockBook } from '../clocks/book';
import type { NamedClock } from '../clocks/clock';
import { requireRoom } from '../clocks/quota';
import { advance, isPace, REAL_TIMING, retime, type Retiming, type Timing } from '../clocks/timing';
import type { Context } from '../context';
import { nowIn } from '../host/real-time';
import type { Lifecycle } from '../lifecycle';
import { KEEP_CANDIDATES } from '../processes/decide';
import type { Change, Governor } from '../processes/governor';
import { bothPlans, cgroupPlan, uncoverPlan } from '../processes/plans';
import { changeReport, ClockReporter } from '../reports/clocks';
import type { Caller, Handler, Handlers } from '../server/handler';

type Names = `clocks.${'list' | 'create' | 'set' | 'advance' | 'pause' | 'resume' | 'delete'}`;
type Changed = ResultOf<'clocks.set'>;
type Move = (current: Timing, now: Now, readers: number) => Retiming & { definition?: string };

function ownClock(book: ClockBook, name: string, caller: Caller): NamedClock {
  const named = book.named(name);
  if (caller.uid === 0 || caller.uid === named.ownerUid) return named;
  throw new Refusal(
    'not-permitted',
    `Permission denied: the clock ${quoted(name)} belongs to another user.`,
    'Only its owner or root changes a clock. Make your own with "hourglass clocks create".',
  );
}

/** `@OTHER` copies that clock as it stands; the two then go their own ways. */
function moveTo(spec: ClockSpec, book: ClockBook): Move {
  return (current, now, readers) => ({
    ...(spec.kind === 'named'
      ? { timing: book.named(spec.name).timing, warnings: [] }
      : retime(spec, current, now, readers)),
    definition: isPace(spec) && current.state !== 'real' ? undefined : describeClock(spec),
  });
}

async function move(
  governor: Governor,
  named: NamedClock,
  timeZone: string | undefined,
  how: Move,
  more: Change = {},
): Promise<Changed> {
  const { context } = governor;
  const readers = new ClockReporter(context, governor).readersOf(named.name);
  const now = nowIn(timeZone);
  const retiming = how(named.timing, now, readers);
  const moved = {
    ...named,
    timing: retiming.timing,
    definition: retiming.definition ?? named.definition,
  };
  context.book.putNamed(moved);
  await governor.commit({ ...more, retiming });
  return {
    ...changeReport(named.timing, retiming, now),
    clock: new ClockReporter(context, governor).named(moved),
  };
}

/** A user who took the name first would keep the rule's clock from everyone else. */
function requireUnreserved(book: ClockBook, name: string, { uid }: Caller): void {
  const forOthers = book
    .rules()
    .some(({ setting, origin }) => setting.name === name && origin.pattern.uid !== uid);
  if (uid === 0 || !forOthers) return;
  throw new Refusal(
    'not-permitted',
    `Permission denied: a rule for other users names the clock ${quoted(name)}.`,
    'Choose another name, or create it as root.',
  );
}

async function create(
  governor: Governor,
  params: ParamsOf<'clocks.create'>,
  caller: Caller,
): Promise<Changed> {
  const { state, book, names } = governor.context;
  const name = checkClockName(params.name);
  const how = moveTo(parseClock(params.clock), book);
  if (state.namedClocks.get(name) !== undefined) {
    const { ownerUid } = book.named(name);
    const owner = names.nameOf(ownerUid) ?? `UID ${ownerUid}`;
    const cause = `A clock named ${quoted(name)} exists already, and belongs to ${owner}.`;
    throw new Refusal(
      'clock-exists',
      cause,
      `Move it with "hourglass clocks set ${name}", or choose another name.`,
    );
  }
  requireUnreserved(book, name, caller);
  await requireRoom(governor, caller.uid);
  const barrier = caller.uid === 0 ? 0 : (governor.plane.lookUp(caller.pid)?.barrier ?? 0);
  const blank = { name, definition: '', timing: REAL_TIMING, ownerUid: caller.uid, barrier };
  // Rules may have been waiting for this name.
  const awaited = book.followersOf(name).length > 0;
  return move(
    governor,
    blank,
    params.timeZone,
    how,
    awaited ? { plan: KEEP_CANDIDATES, followLeaders: true } : {},
  );
}

/** A rule stays loaded, and waits for a new clock of that name. */
async function remove(governor: Governor, name: string): Promise<ResultOf<'clocks.delete'>> {
  const { book } = governor.context;
  const processCount = new ClockReporter(governor.context, governor).readersOf(name);
  const attached = book.followersOf(name).filter(({ origin }) => origin.source !== 'rule');
  const plan = bothPlans(uncoverPlan(book.remove(attached.map(({ id }) => id))), cgroupPlan(book));
  book.removeNamed(name);
  await governor.commit({ plan, followLeaders: true });
  const inRules = book.rules().some(({ setting }) => setting.name === name);
  const message = `Loaded rules name ${quoted(name)}, and give no clock until it is created again.`;
  return { name, processCount, warnings: inRules ? [{ code: 'named-in-rules', message }] : [] };
}

export function namedClockHandlers(context: Context, lifecycle: Lifecycle): Handlers<Names> {
  const { book, names } = context;
  const moveOwn = (
    { name, timeZone }: ParamsOf<'clocks.pause'>,
    caller: Caller,
    how: Move,
  ): Promise<Changed> =>
    move(lifecycle.requireEnabled(), ownClock(book, name, caller), timeZone, how);
  const pace = (kind: 'pause' | 'resume'): Handler<'clocks.pause'> & Handler<'clocks.resume'> => ({
    access: 'anyone',
    audit: ({ name }) => `clocks ${kind} ${name}`,
    run: (params, caller) => moveOwn(params, caller, moveTo({ kind }, book)),
  });
  return {
    'clocks.list': {
      access: 'anyone',
      run: () => {
        const all = book.allNamed().sort((one, other) => (one.name < other.name ? -1 : 1));
        names.learn(all.map(({ ownerUid }) => ownerUid));
        const reporter = new ClockReporter(context, lifecycle.governor);
        return {
          realTime: toInstant(reporter.realNs),
          clocks: all.map((named) => reporter.named(named)),
        };
      },
    },
    'clocks.create': {
      access: 'anyone',
      audit: ({ name, clock }) => `clocks create ${name} ${clock.join(' ')}`,
      run: (params, caller) => create(lifecycle.requireEnabled(), params, caller),
    },
    'clocks.set': {
      access: 'anyone',
      audit: ({ name, clock }) => `clocks set ${name} ${clock.join(' ')}`,
      run: (params, caller) => moveOwn(params, caller, moveTo(parseClock(params.clock), book)),
    },
    'clocks.advance': {
      access: 'anyone',
      audit: ({ name, by }) => `clocks advance ${name} ${by.join(' ')}`,
      run: (params, caller) => {
        const delta = parseDelta(params.by);
        const definition = `advance ${describeDelta(delta)}`;
        return moveOwn(params, caller, (current, now) => ({
          ...advance(current, delta, now),
          definition,
        }));
      },
    },
    'clocks.pause': pace('pause'),
    'clocks.resume': pace('resume'),
    'clocks.delete': {
      access: 'anyone',
      audit: ({ name }) => `clocks delete ${name}`,
      run: ({ name }, caller) =>
        remove(lifecycle.requireEnabled(), ownClock(book, name, caller).name),
    },
  };
}
