/** Plans `attach` and `run`: a clock for a process, its tree or a cgroup. */

import { isProtected, NO_CLOCK } from '../../shared/precedence';
import { Refusal } from '../../shared/refusal';
import type { ClockBook } from '../clocks/book';
import { isFrom, type CgroupOrigin, type Clock, type ProcessOrigin } from '../clocks/clock';
import { idFor } from '../clocks/quota';
import { BOUNDARY, ROOT_SETTER, setterOf } from '../clocks/setter';
import { resolveSetting } from '../clocks/setting';
import { requireCallerProcess } from '../processes/caller';
import { treesOf } from '../processes/family';
import { describeProcess, isSameProcess, type KernelProcess } from '../processes/process';
import { planWithoutCgroupClock } from './detach';
import type { ClockRequest, Plan, Revision, Situation, TimePlan } from './plan';
import { bothRevisions, cgroupRevision, processRevision } from './revisions';

export interface ProcessTarget {
  readonly source: ProcessOrigin['source'];
  readonly process: KernelProcess;
  /** Its descendants too. */
  readonly tree: boolean;
  /** It is about to exec the program that the clock is meant for. */
  readonly awaitsProgram?: boolean;
}

export interface AttachPlan extends TimePlan {
  readonly clock: Clock;
  /** Those who should read it afterwards. */
  readonly pids: readonly number[];
}

function requireReach(clock: Clock, process: KernelProcess, book: ClockBook): void {
  if (isProtected(process)) {
    throw new Refusal(
      'protected-process',
      `${describeProcess(process)} always keeps the real time.`,
      `"hourglass explain ${process.pid}" says why.`,
    );
  }
  if (book.reaches(clock.id, process)) return;
  throw new Refusal(
    'out-of-reach',
    `The clock may not reach ${describeProcess(process)}: ${BOUNDARY}.`,
    'Use a clock that root owns, as root.',
  );
}

function awaitingProgram(target: KernelProcess): Revision {
  return () => (process) => (isSameProcess(process, target) ? { awaitsProgram: true } : undefined);
}

export function planAttachProcess(
  { book: before, table }: Pick<Situation, 'book' | 'table'>,
  request: ClockRequest,
  { source, process, tree, awaitsProgram }: ProcessTarget,
): AttachPlan {
  const { caller } = request;
  const { pid, startNs, sessionId, judgement } = process;
  // A user's clock is bound to the process that sets it, so that must be known.
  if (caller.uid !== 0) requireCallerProcess(table, caller);
  const setter = setterOf(caller, table.get(caller.pid));
  const held = before.get(judgement.candidates.ancestor);
  const replaced =
    isFrom(source, held) && isSameProcess(held.origin, process) && held.setterUid === caller.uid
      ? held
      : undefined;
  // What an earlier `run` of the same process started stays on that run's clock.
  const id = idFor(before, caller.uid, source === 'attach' ? replaced : undefined);
  const processCount = treesOf(table.all(), (other) => other.pid === pid).size;
  const retiming = resolveSetting(before, {
    ...request,
    currentId: judgement.clockId,
    processCount,
  });
  const clock: Clock = {
    id,
    origin: { source, pid, startNs, sessionId },
    setting: retiming.setting,
    ...setter,
    outerId: replaced?.outerId ?? judgement.candidates.ancestor,
  };
  const book = before.withClocks([clock]);
  requireReach(clock, process, book);
  const moving = processRevision(clock, process, tree, book);
  const revision = awaitsProgram ? bothRevisions(moving, awaitingProgram(process)) : moving;
  return { book, revision, retiming, clock, pids: [pid] };
}

export function planAttachCgroup(
  { book: before, pidsInCgroup }: Pick<Situation, 'book' | 'pidsInCgroup'>,
  request: ClockRequest,
  { path, inode }: Pick<CgroupOrigin, 'path' | 'inode'>,
): AttachPlan {
  const kept = before.ofCgroup(inode);
  const id = idFor(before, 0, kept);
  const pids = pidsInCgroup(path);
  const currentId = kept?.id ?? NO_CLOCK;
  const retiming = resolveSetting(before, { ...request, currentId, processCount: pids.length });
  const clock: Clock = {
    id,
    origin: { source: 'cgroup', path, inode },
    setting: retiming.setting,
    ...ROOT_SETTER,
    outerId: NO_CLOCK,
  };
  const book = before.withClocks([clock]);
  const revision = cgroupRevision({ book, pidsInCgroup });
  // The kernel's table may be full. Left in the book, the clock would fail every later change.
  const fallback = kept
    ? undefined
    : (): Plan => planWithoutCgroupClock({ book, pidsInCgroup }, id);
  return { book, revision, fallback, retiming, clock, pids };
}
