/** `attach`, `run` and `detach`: the clock of a process, its tree or a cgroup. */

import type { Target } from '../../shared/protocol/clocks';
import type { ResultOf } from '../../shared/protocol/operations';
import type { Made } from '../control/changes';
import { findCgroup, findUnitCgroup, type Cgroup } from '../host/cgroups';
import { planAttachCgroup, planAttachProcess, type AttachPlan } from '../plans/attach';
import { planDetachCgroup, planDetachProcess } from '../plans/detach';
import type { Plan, Situation } from '../plans/plan';
import { requireCallerProcess, requireOwnProcess, type Caller } from '../processes/caller';
import type { KernelProcess } from '../processes/process';
import { changeReport } from '../reports/clocks';
import { warnIfStillPrivate, warnIfUnheeded, warnIfUnheededAfterExec } from '../reports/warnings';
import type { Access, Handlers } from './handler';
import { clockRequest, reporterOf, warnOfTracks } from './present';
import type { Needs } from './services';

type AttachNeeds = Needs<'changes' | 'observer'>;

interface Planners<Planned> {
  readonly process: (situation: Situation, process: KernelProcess, tree: boolean) => Planned;
  readonly cgroup: (situation: Situation, cgroup: Cgroup) => Planned;
}

function describeTarget(target: Target): string {
  if ('pid' in target) return `--pid ${target.pid}${target.tree ? ' --tree' : ''}`;
  return 'unit' in target ? `--unit ${target.unit}` : `--cgroup ${target.cgroup}`;
}

/** A cgroup has one clock for all users, so only root gives it. */
function accessToTarget({ target }: { target: Target }): Access {
  return 'pid' in target ? 'anyone' : 'root';
}

/** Finds the target, and makes the change that suits its kind. */
async function changeTarget<Planned extends Plan>(
  { changes, observer }: AttachNeeds,
  target: Target,
  caller: Caller,
  planners: Planners<Planned>,
): Promise<Made<Planned>> {
  if ('pid' in target) {
    const planner = (situation: Situation): Planned => {
      const process = requireOwnProcess(situation.table, target.pid, caller);
      return planners.process(situation, process, target.tree === true);
    };
    return changes.make(planner, { listFirst: true });
  }
  observer.requireEnabled();
  const cgroup = 'unit' in target ? await findUnitCgroup(target.unit) : findCgroup(target.cgroup);
  return changes.make((situation) => planners.cgroup(situation, cgroup));
}

/** `program` is what the process is about to exec. One warning stands for all the processes. */
function attachReport(plan: AttachPlan, after: Situation, program?: string): ResultOf<'attach'> {
  const { clock, pids } = plan;
  const warnings = pids
    .flatMap((pid) => after.table.get(pid) ?? [])
    .flatMap((process) =>
      program === undefined
        ? warnIfUnheeded(clock, process, after.book)
        : warnIfUnheededAfterExec(clock, process, program, after),
    );
  return {
    ...changeReport(plan.retiming, ...warnings.slice(0, 1)),
    clock: reporterOf(after).clock(clock),
  };
}

export function attachHandlers(needs: AttachNeeds): Handlers<'attach' | 'run.begin' | 'detach'> {
  const { changes, observer } = needs;
  return {
    attach: {
      access: accessToTarget,
      audit: ({ clock, target }) => `attach ${clock.join(' ')} ${describeTarget(target)}`,
      run: async ({ target, ...words }, caller) => {
        const plan = await changeTarget(needs, target, caller, {
          process: (situation, process, tree) =>
            planAttachProcess(situation, clockRequest(words, caller), {
              source: 'attach',
              process,
              tree,
            }),
          cgroup: (situation, cgroup) =>
            planAttachCgroup(situation, clockRequest(words, caller), cgroup),
        });
        const report = attachReport(plan, observer.situation());
        return { ...report, warnings: [...report.warnings, ...warnOfTracks(observer, plan)] };
      },
    },
    'run.begin': {
      access: 'anyone',
      audit: ({ clock }) => `run ${clock.join(' ')}`,
      run: async ({ program, ...words }, caller) => {
        const planner = (situation: Situation): AttachPlan => {
          const process = requireCallerProcess(situation.table, caller);
          const awaitsProgram = program !== undefined;
          const target = { source: 'run', process, tree: false, awaitsProgram } as const;
          return planAttachProcess(situation, clockRequest(words, caller), target);
        };
        const plan = await changes.make(planner, { listFirst: true });
        return attachReport(plan, observer.situation(), program);
      },
    },
    detach: {
      access: accessToTarget,
      audit: ({ target }) => `detach ${describeTarget(target)}`,
      run: async ({ target }, caller) => {
        const { moved, book } = await changeTarget(needs, target, caller, {
          process: (situation, process, tree) =>
            planDetachProcess(situation, caller, process, tree),
          cgroup: planDetachCgroup,
        });
        const process = 'pid' in target ? observer.situation().table.get(target.pid) : undefined;
        return { processCount: moved.size, warnings: warnIfStillPrivate(process, book) };
      },
    },
  };
}
