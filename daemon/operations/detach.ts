/** `detach`: undoes an `attach` or a `run`. */

import type { ResultOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import { printable } from '../../shared/text/printable';
import { isFrom, type Clock, type ProcessOrigin } from '../clocks/clock';
import type { Cgroup } from '../host/cgroups';
import type { KernelProcess } from '../kernel/types';
import type { Lifecycle } from '../lifecycle';
import { treesOf } from '../processes/decide';
import type { Governor } from '../processes/governor';
import { bothPlans, cgroupPlan, uncoverPlan } from '../processes/plans';
import { isSameProcess } from '../processes/table';
import { warnIfStillPrivate } from '../reports/steps';
import type { Caller, Handlers } from '../server/handler';
import { accessToTarget, describeTarget, targetCgroup, ownTargetProcess } from './targets';

function notAttached(what: string): Refusal {
  return new Refusal(
    'not-attached',
    `No clock is attached to ${what}.`,
    '"hourglass who" shows where each clock comes from.',
  );
}

/** A clock that was attached to the target goes altogether; one that it inherited only lets it go. */
async function detachProcess(
  governor: Governor,
  root: KernelProcess,
  tree: boolean,
  caller: Caller,
): Promise<ResultOf<'detach'>> {
  const { table, context } = governor;
  const { book } = context;
  const among = (processes: readonly KernelProcess[]): Set<number> =>
    tree ? treesOf(processes, (process) => isSameProcess(process, root)) : new Set([root.pid]);
  const pids = among(table.all());
  const held = new Set([...pids].map((pid) => table.get(pid)?.judgement.candidates.ancestor));
  const attached = book
    .all()
    .filter(
      (clock): clock is Clock<ProcessOrigin> => isFrom('attach', clock) || isFrom('run', clock),
    )
    .filter(({ id }) => held.has(id));
  if (attached.length === 0) throw notAttached(`PID ${root.pid}`);
  const clocks = attached.filter(({ setterUid }) => caller.uid === 0 || setterUid === caller.uid);
  if (clocks.length === 0) {
    const cause = `Permission denied: another user attached the clock of PID ${root.pid}.`;
    throw new Refusal('not-permitted', cause, 'Run it as root, for example with sudo.');
  }
  const letGo = uncoverPlan(book.uncoveredWithout(clocks.map(({ id }) => id)), among);
  const whole = clocks.filter(
    ({ origin }) => pids.has(origin.pid) && table.get(origin.pid)?.startNs === origin.startNs,
  );
  const plan = bothPlans(uncoverPlan(book.remove(whole.map(({ id }) => id))), letGo);
  const moved = await governor.commit({ plan, refreshed: true, followLeaders: true });
  return { processCount: moved.size, warnings: warnIfStillPrivate(table.get(root.pid), book) };
}

async function detachCgroup(governor: Governor, cgroup: Cgroup): Promise<ResultOf<'detach'>> {
  const { book } = governor.context;
  const clock = book.from('cgroup').find(({ origin }) => origin.inode === cgroup.id);
  if (clock === undefined) throw notAttached(`the cgroup ${printable(cgroup.path)}`);
  book.remove([clock.id]);
  const moved = await governor.commit({ plan: cgroupPlan(book) });
  return { processCount: moved.size, warnings: [] };
}

export function detachHandlers(lifecycle: Lifecycle): Handlers<'detach'> {
  return {
    detach: {
      access: accessToTarget,
      audit: ({ target }) => `detach ${describeTarget(target)}`,
      run: async ({ target }, caller) => {
        const governor = lifecycle.requireEnabled();
        if (!('pid' in target)) return detachCgroup(governor, await targetCgroup(target));
        const process = ownTargetProcess(governor, target.pid, caller.uid);
        return detachProcess(governor, process, target.tree === true, caller);
      },
    },
  };
}
