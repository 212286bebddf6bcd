/** `attach` and `run`: a clock for a process, its tree or a cgroup. */

import { isProtected, mayReach, NO_CLOCK } from '../../shared/precedence';
import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { parseClock } from '../../shared/time/parse';
import type { ClockBook } from '../clocks/book';
import { isFrom, type Clock, type ProcessOrigin } from '../clocks/clock';
import { requireRoom } from '../clocks/quota';
import { resolveSetting, startingFrom } from '../clocks/setting';
import { pidsUnder, type Cgroup } from '../host/cgroups';
import { nowIn } from '../host/real-time';
import type { KernelProcess } from '../kernel/types';
import type { Lifecycle } from '../lifecycle';
import { treesOf } from '../processes/decide';
import type { Governor } from '../processes/governor';
import { cgroupPlan, processPlan } from '../processes/plans';
import { requireCallerProcess } from '../processes/sessions';
import { isSameProcess } from '../processes/table';
import { changeReport, ClockReporter } from '../reports/clocks';
import { BOUNDARY, warnIfUnheeded, warnIfUnheededAfterExec } from '../reports/steps';
import type { Caller, Handlers } from '../server/handler';
import { accessToTarget, describeTarget, targetCgroup, ownTargetProcess } from './targets';

type Words = Omit<ParamsOf<'attach'>, 'target'>;

interface ProcessTarget {
  readonly source: ProcessOrigin['source'];
  readonly process: KernelProcess;
  readonly tree: boolean;
  /** What the process is about to exec. */
  readonly program?: string;
}

function requireReach(clock: Clock, process: KernelProcess, book: ClockBook): void {
  const who = `PID ${process.pid} (${quoted(process.program)})`;
  if (isProtected(process)) {
    throw new Refusal(
      'protected-process',
      `${who} always keeps the real time.`,
      `"hourglass explain ${process.pid}" says why.`,
    );
  }
  const traits = book.toKernel(clock);
  if (traits === undefined || mayReach(traits, process, book.tables().allowSetuid)) return;
  throw new Refusal(
    'out-of-reach',
    `The clock may not reach ${who}: ${BOUNDARY}.`,
    'Use a clock that root owns, as root.',
  );
}

async function attachProcess(
  governor: Governor,
  words: Words,
  target: ProcessTarget,
  caller: Caller,
): Promise<ResultOf<'attach'>> {
  const { context, table } = governor;
  const { book } = context;
  const { source, process, tree, program } = target;
  const { pid, startNs, sessionId, judgement } = process;
  const spec = parseClock(words.clock);
  const barrier = caller.uid === 0 ? 0 : requireCallerProcess(table, caller).barrier;
  const held = book.get(judgement.candidates.ancestor);
  const replaced =
    isFrom(source, held) && isSameProcess(held.origin, process) && held.setterUid === caller.uid
      ? held
      : undefined;
  // What an earlier `run` of the same process started stays on that run's clock.
  const keptId = source === 'attach' ? replaced?.id : undefined;
  if (keptId === undefined) await requireRoom(governor, caller.uid);
  const now = nowIn(words.timeZone);
  const processCount = treesOf(table.all(), (other) => other.pid === pid).size;
  const from = {
    setterUid: caller.uid,
    now,
    ...startingFrom(judgement.clockId, book),
    processCount,
  };
  const change = resolveSetting(spec, from, book);
  const clock: Clock = {
    id: keptId ?? book.newId(),
    origin: { source, pid, startNs, sessionId },
    setting: change.setting,
    setterUid: caller.uid,
    barrier,
    outerId: replaced?.outerId ?? judgement.candidates.ancestor,
  };
  requireReach(clock, process, book);
  book.put(clock);
  await governor.commit({
    plan: processPlan(clock, process, tree, book),
    refreshed: true,
    retiming: change,
  });
  const attached = table.get(pid);
  const warnings =
    attached && program !== undefined
      ? warnIfUnheededAfterExec(clock, attached, program, table, book)
      : warnIfUnheeded(clock, attached, book);
  return {
    ...changeReport(from.current, change, now, ...warnings),
    clock: new ClockReporter(context, governor).clock(clock),
  };
}

async function attachCgroup(
  governor: Governor,
  words: Words,
  cgroup: Cgroup,
): Promise<ResultOf<'attach'>> {
  const { context, table } = governor;
  const { book } = context;
  const spec = parseClock(words.clock);
  const keptId = book.from('cgroup').find(({ origin }) => origin.inode === cgroup.id)?.id;
  if (keptId === undefined) await requireRoom(governor, 0);
  const pids = pidsUnder(cgroup.path);
  const now = nowIn(words.timeZone);
  const from = {
    setterUid: 0,
    now,
    ...startingFrom(keptId ?? NO_CLOCK, book),
    processCount: pids.length,
  };
  const change = resolveSetting(spec, from, book);
  const clock: Clock = {
    id: keptId ?? book.newId(),
    origin: { source: 'cgroup', path: cgroup.path, inode: cgroup.id },
    setting: change.setting,
    setterUid: 0,
    barrier: 0,
    outerId: NO_CLOCK,
  };
  book.put(clock);
  try {
    await governor.commit({ plan: cgroupPlan(book), retiming: change });
  } catch (error) {
    if (keptId !== undefined) throw error;
    // The kernel's table may be full. Left in the book, the clock would fail every later change.
    book.remove([clock.id]);
    await governor.commit({ plan: cgroupPlan(book) });
    throw error;
  }
  const [warning] = pids.flatMap((pid) => warnIfUnheeded(clock, table.get(pid), book));
  return {
    ...changeReport(from.current, change, now, ...(warning ? [warning] : [])),
    clock: new ClockReporter(context, governor).clock(clock),
  };
}

export function attachHandlers(lifecycle: Lifecycle): Handlers<'attach' | 'run.begin'> {
  return {
    attach: {
      access: accessToTarget,
      audit: ({ clock, target }) => `attach ${clock.join(' ')} ${describeTarget(target)}`,
      run: async ({ target, ...words }, caller) => {
        const governor = lifecycle.requireEnabled();
        if (!('pid' in target)) return attachCgroup(governor, words, await targetCgroup(target));
        const process = ownTargetProcess(governor, target.pid, caller.uid);
        return attachProcess(
          governor,
          words,
          { source: 'attach', process, tree: target.tree === true },
          caller,
        );
      },
    },
    'run.begin': {
      access: 'anyone',
      audit: ({ clock }) => `run ${clock.join(' ')}`,
      run: ({ program, ...words }, caller) => {
        const governor = lifecycle.requireEnabled();
        governor.refresh();
        const process = requireCallerProcess(governor.table, caller);
        const target = { source: 'run', process, tree: false, program } as const;
        return attachProcess(governor, words, target, caller);
      },
    },
  };
}
