/** Plans `detach`, which undoes an `attach` or a `run`. */

import type { ClockId } from '../../shared/precedence';
import { Refusal } from '../../shared/refusal';
import { printable } from '../../shared/text/printable';
import type { CgroupOrigin } from '../clocks/clock';
import { mayChange, notPermitted, type Caller } from '../processes/caller';
import { treesOf } from '../processes/family';
import { isSameProcess, type KernelProcess } from '../processes/process';
import type { Plan, Situation } from './plan';
import {
  bothRevisions,
  cgroupRevision,
  planRemoval,
  uncoverRevision,
  type CgroupFacts,
} from './revisions';

function notAttached(what: string): Refusal {
  return new Refusal(
    'not-attached',
    `No clock is attached to ${what}.`,
    '"hourglass who" shows where each clock comes from.',
  );
}

/**
 * A clock that was attached to the target goes altogether; one that it inherited only lets it go.
 */
export function planDetachProcess(
  { book, table }: Pick<Situation, 'book' | 'table'>,
  caller: Caller,
  root: KernelProcess,
  tree: boolean,
): Plan {
  const among = (processes: readonly KernelProcess[]): Set<number> =>
    tree ? treesOf(processes, (process) => isSameProcess(process, root)) : new Set([root.pid]);
  const pids = among(table.all());
  const held = new Set([...pids].map((pid) => table.get(pid)?.judgement.candidates.ancestor));
  const attached = [...book.from('attach'), ...book.from('run')].filter(({ id }) => held.has(id));
  if (attached.length === 0) throw notAttached(`PID ${root.pid}`);
  const clocks = attached.filter(({ setterUid }) => mayChange(caller.uid, setterUid));
  if (clocks.length === 0) throw notPermitted(`another user attached the clock of PID ${root.pid}`);
  const letGo = uncoverRevision(book.uncoveredWithout(clocks.map(({ id }) => id)), among);
  const whole = clocks
    .filter(({ origin }) => pids.has(origin.pid) && isSameProcess(origin, table.get(origin.pid)))
    .map(({ id }) => id);
  const removal = planRemoval(book, whole);
  return { ...removal, revision: bothRevisions(removal.revision, letGo), followLeaders: true };
}

export function planWithoutCgroupClock(facts: CgroupFacts, id: ClockId): Plan {
  const book = facts.book.withoutClocks([id]);
  return { book, revision: cgroupRevision({ ...facts, book }) };
}

export function planDetachCgroup(
  facts: CgroupFacts,
  { path, inode }: Pick<CgroupOrigin, 'path' | 'inode'>,
): Plan {
  const clock = facts.book.ofCgroup(inode);
  if (clock === undefined) throw notAttached(`the cgroup ${printable(path)}`);
  return planWithoutCgroupClock(facts, clock.id);
}
