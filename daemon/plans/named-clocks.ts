/** Plans `clocks`: clocks with a name, which many processes share and one command moves. */

import type { Warning } from '../../shared/protocol/common';
import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { describeClock, describeDelta } from '../../shared/time/describe';
import type { ClockSpec, Delta } from '../../shared/time/spec';
import type { Timing } from '../../shared/time/readings';
import type { ClockBook } from '../clocks/book';
import type { NamedClock } from '../clocks/clock';
import { requireRoom } from '../clocks/quota';
import type { Setter } from '../clocks/setter';
import {
  advance,
  isPace,
  REAL_TIMING,
  retime,
  skip,
  stepTo,
  type TimeChange,
} from '../clocks/timing';
import { mayChange, notPermitted, type Caller } from '../processes/caller';
import { describeUser, type ClockRequest, type Plan, type Situation, type TimePlan } from './plan';
import { bothRevisions, cgroupRevision, planRemoval } from './revisions';
import { planChoosingAgain } from './settings';

/** To a clock as `setdate` takes one, or by a span: of the date alone, or of all time. */
export type Move = { readonly to: ClockSpec } | { readonly by: Delta } | { readonly skip: Delta };

export interface MoveRequest extends Omit<ClockRequest, 'spec'> {
  readonly name: string;
  readonly move: Move;
}

export interface MovePlan extends TimePlan {
  readonly named: NamedClock;
}

export interface DeletePlan extends Plan {
  readonly processCount: number;
  readonly warnings: Warning[];
}

type Facts = Pick<Situation, 'book' | 'table'>;

function ownClock(book: ClockBook, name: string, caller: Caller): NamedClock {
  const named = book.named(name);
  if (mayChange(caller.uid, named.ownerUid)) return named;
  throw notPermitted(
    `the clock ${quoted(name)} belongs to another user`,
    'Only its owner or root changes a clock. Make your own with "hourglass clocks create".',
  );
}

/** `@OTHER` copies that clock as it stands, and for a new clock its history; the two then part. */
function retimeNamed({ book, table }: Facts, before: Timing, request: MoveRequest): TimeChange {
  const { name, move } = request;
  const readers = book.readersOf(name, table.countByClock());
  const now = request.readNow();
  if ('by' in move) return { ...advance(before, move.by, now), before, now };
  if ('skip' in move) return { ...skip(before, move.skip, now), before, now };
  if (move.to.kind !== 'named') return { ...retime(move.to, before, now, readers), before, now };
  const { timing: original } = book.named(move.to.name);
  const copy = { ...original, files: move.to.files ?? original.files };
  const timing = before.history.length === 0 ? copy : stepTo(copy, before, now);
  return { timing, warnings: [], before, now };
}

/** A change of pace or of `files` leaves the words that gave the clock its date. */
function definitionAfter({ definition, timing }: NamedClock, move: Move): string {
  if ('by' in move) return `advance ${describeDelta(move.by)}`;
  if ('skip' in move) return `skip ${describeDelta(move.skip)}`;
  const keepsDate = isPace(move.to) || move.to.kind === 'files';
  return keepsDate && timing.state !== 'real' ? definition : describeClock(move.to);
}

function planMoving(facts: Facts, from: NamedClock, request: MoveRequest): MovePlan {
  const retiming = retimeNamed(facts, from.timing, request);
  const definition = definitionAfter(from, request.move);
  const named = { ...from, timing: retiming.timing, definition };
  const book = facts.book.withNamed([named], { skipped: retiming.skip !== undefined });
  return { book, retiming, named: book.named(named.name) };
}

export function planMove(facts: Facts, request: MoveRequest): MovePlan {
  return planMoving(facts, ownClock(facts.book, request.name, request.caller), request);
}

function requireFreeName(situation: Situation, name: string, { uid }: Caller): void {
  const { book } = situation;
  const taken = book.contents.namedClocks.get(name);
  if (taken !== undefined) {
    throw new Refusal(
      'clock-exists',
      `A clock named ${quoted(name)} exists already, and belongs to ${describeUser(situation, taken.ownerUid)}.`,
      `Move it with "hourglass clocks set ${name}", or choose another name.`,
    );
  }
  // A user who took the name first would keep the rule's clock from everyone else.
  const isForOthers = book
    .rules()
    .some(({ setting, origin }) => setting.name === name && origin.pattern.uid !== uid);
  if (uid === 0 || !isForOthers) return;
  throw notPermitted(
    `a rule for other users names the clock ${quoted(name)}`,
    'Choose another name, or create it as root.',
  );
}

export function planCreate(situation: Situation, request: MoveRequest, setter: Setter): MovePlan {
  const { book } = situation;
  const { name, caller } = request;
  requireFreeName(situation, name, caller);
  requireRoom(book, caller.uid);
  const { setterUid: ownerUid, elevationId } = setter;
  const blank = { name, definition: '', timing: REAL_TIMING, ownerUid, elevationId };
  const plan = planMoving(situation, blank, request);
  // Rules may have been waiting for this name.
  return book.followersOf(name).length > 0 ? { ...plan, ...planChoosingAgain(plan.book) } : plan;
}

/** A rule stays loaded, and waits for a new clock of that name. */
export function planDelete(situation: Situation, name: string, caller: Caller): DeletePlan {
  const { book: before, table } = situation;
  ownClock(before, name, caller);
  const attached = before.followersOf(name).filter(({ origin }) => origin.source !== 'rule');
  const ids = attached.map(({ id }) => id);
  const removal = planRemoval(before, ids);
  const book = removal.book.withoutNamed(name);
  const inRules = book.rules().some(({ setting }) => setting.name === name);
  const message = `Loaded rules name ${quoted(name)}, and give no clock until it is created again.`;
  return {
    book,
    revision: bothRevisions(removal.revision, cgroupRevision({ ...situation, book })),
    followLeaders: true,
    processCount: before.readersOf(name, table.countByClock()),
    warnings: inRules ? [{ code: 'named-in-rules', message }] : [],
  };
}
