/** Asks the daemon for what the page shows, and drops what its readers may not see. */

import type { ClockReading } from '../../shared/protocol/clocks';
import type { StatusReport } from '../../shared/protocol/control';
import { fromInstant, toInstant } from '../../shared/protocol/instant';
import type { EventRecord } from '../../shared/protocol/logs';
import type { ResultOf } from '../../shared/protocol/operations';
import type { ProcessReport, WhoReport } from '../../shared/protocol/processes';
import type { RuleSetReport } from '../../shared/protocol/rules';
import { Refusal } from '../../shared/refusal';
import { nameOrUid } from '../../shared/text/phrases';
import { isStopped } from '../../shared/time/readings';
import { call } from '../client/call';
import { isRoot } from '../system/root';

export interface ShownClock {
  readonly title: string;
  readonly detail: string;
  readonly reading: ClockReading;
  readonly processes: readonly ProcessReport[];
}

/** A part that the daemon refused holds the refusal, so that the rest still shows. */
export interface View {
  readonly status: StatusReport;
  readonly scope: 'all' | 'user' | 'session';
  readonly clocks: readonly ShownClock[];
  readonly onSystemClock: readonly ProcessReport[] | Refusal;
  readonly rules: RuleSetReport | Refusal;
  /** Newest first. */
  readonly events: readonly EventRecord[] | Refusal;
}

type NamedClocks = ResultOf<'clocks.list'>['clocks'];

const EVENTS_SHOWN = 20;
const EVENTS_SEARCHED = 200;
const CALL_OPTIONS = { timeoutMs: 10_000 };

async function orRefusal<T>(answer: Promise<T>): Promise<T | Refusal> {
  try {
    return await answer;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

/** The reports are made one after another, and the page must show all its clocks at one instant. */
function readAt(realTime: string, reading: ClockReading): ClockReading {
  if (isStopped(reading)) return reading;
  const timeNs = fromInstant(reading.time);
  const laterNs = Number(timeNs - fromInstant(realTime)) - reading.offsetSeconds * 1e9;
  return { ...reading, time: toInstant(timeNs - BigInt(Math.round(laterNs * reading.speed))) };
}

function detailOf(clock: Pick<NamedClocks[number], 'definition' | 'owner'>): string {
  return `${clock.definition} · ${nameOrUid(clock.owner)}`;
}

/** One entry for each named clock, whatever follows it, and one for each other clock in use. */
function groupByClock(
  named: NamedClocks,
  who: Omit<WhoReport, 'realTime'>,
  showAll: boolean,
): ShownClock[] {
  const byId = new Map<number | null, ProcessReport[]>(who.clocks.map(({ id }) => [id, []]));
  for (const one of who.processes) byId.get(one.clockId)?.push(one);
  const shared = named.map((clock) => ({
    title: `@${clock.name}`,
    detail: detailOf(clock),
    reading: clock,
    processes: who.clocks.flatMap(({ id, name }) =>
      name === clock.name ? (byId.get(id) ?? []) : [],
    ),
  }));
  const single = who.clocks
    .filter(({ name }) => !named.some((clock) => clock.name === name))
    .map((clock) => ({
      title: clock.origin.replace(/ at \/.*\//, ' at '),
      detail: detailOf(clock),
      reading: clock,
      processes: byId.get(clock.id) ?? [],
    }))
    .filter(({ processes }) => showAll || processes.length > 0);
  const time = (clock: ShownClock): bigint => fromInstant(clock.reading.time);
  return [...shared, ...single].sort((a, b) => Number(time(b) - time(a)));
}

/** Throws a Refusal when there is no daemon to ask. */
export async function gatherView(showAll: boolean): Promise<View> {
  const uid = process.geteuid?.();
  const status = await call('status', {}, CALL_OPTIONS);
  const who = await orRefusal(call('who', { scope: isRoot() ? 'all' : 'me' }, CALL_OPTIONS));
  const named = await orRefusal(call('clocks.list', {}, CALL_OPTIONS));
  const rules = await orRefusal(call('config.show', {}, CALL_OPTIONS));
  const log = await orRefusal(call('showlog.events', { last: EVENTS_SEARCHED }, CALL_OPTIONS));

  // Root is told of everyone, but whoever opens the page need not be root.
  const known = who instanceof Refusal ? { clocks: [], processes: [] } : who;
  const processes = known.processes.filter(({ user }) => showAll || user.uid === uid);
  const mayShow = ({ user, pid, kind }: EventRecord): boolean =>
    showAll || (user === null ? pid === null && kind !== 'fault' : user.uid === uid);
  return {
    status,
    scope: showAll ? 'all' : isRoot() ? 'user' : 'session',
    clocks: groupByClock(
      named instanceof Refusal ? [] : named.clocks,
      { ...known, processes },
      showAll,
    ).map((clock) => ({ ...clock, reading: readAt(status.realTime, clock.reading) })),
    onSystemClock:
      who instanceof Refusal ? who : processes.filter(({ clockId }) => clockId === null),
    rules:
      rules instanceof Refusal
        ? rules
        : {
            ...rules,
            rules: rules.rules.map((rule) => ({
              ...rule,
              clock: rule.clock && readAt(status.realTime, rule.clock),
            })),
          },
    events:
      log instanceof Refusal ? log : log.events.filter(mayShow).slice(-EVENTS_SHOWN).reverse(),
  };
}
