/** Works out the clocks of processes that ran on, or started, while nothing watched them. */

import {
  choose,
  matchRules,
  NO_CANDIDATES,
  NO_CLOCK,
  passedOn,
  STEPS,
  type Candidates,
  type Identity,
} from '../../shared/precedence';
import type { Context } from '../context';
import type { Plan } from '../processes/decide';
import { cgroupClocks } from '../processes/plans';
import { sessionClocks } from '../processes/sessions';
import { savedOf } from './checkpoint';

const IDS = ['uid', 'gid', 'euid', 'egid'] as const;

/** Found while running, a script that env started goes by its interpreter's name. */
function isUnchanged(saved: Identity, process: Identity): boolean {
  const program = saved.interpreter ?? saved.program;
  return program === process.program && IDS.every((id) => saved[id] === process[id]);
}

/** For each step, the first source that has a candidate. */
function firstOf(...sources: (Partial<Candidates> | undefined)[]): Candidates {
  const first = (step: keyof Candidates): number =>
    sources.find((source) => source?.[step])?.[step] ?? NO_CLOCK;
  return Object.fromEntries(STEPS.map((step) => [step, first(step)])) as Candidates;
}

export function recoveryPlan({ state, book }: Context): Plan {
  return (processes) => {
    const tables = book.tables();
    const cgroups = cgroupClocks(book);
    const sessions = sessionClocks(book, processes);
    return (process, decided) => {
      const own = process.judgement.candidates;
      const cgroup = cgroups.get(process.pid) ?? NO_CLOCK;
      const rules = (): Partial<Candidates> => matchRules(tables.rules, process);
      const saved = savedOf(state, process);
      if (saved !== undefined) {
        const unchanged = isUnchanged(saved, process);
        // A privileged program that it has started since has a barrier of its own.
        const keepsBarrier = unchanged || !process.privileged;
        const barrier = (keepsBarrier && saved.barrier) || process.barrier;
        const before = { ...NO_CANDIDATES, ...saved.candidates };
        if (unchanged) return { ...before, cgroup, barrier };
        const handedOn = passedOn(choose(before, { ...process, ...saved }, tables), tables);
        return { ...firstOf(own, handedOn), ...rules(), cgroup, barrier };
      }
      const parent = decided.get(process.parentPid);
      const barrier = (!process.privileged && parent?.process.barrier) || process.barrier;
      // An orphan's parent says nothing of its ancestry, but its session does.
      const ofSession = { ancestor: sessions.get(process.sessionId)?.at(-1)?.id };
      const inherited = parent && { ...passedOn(parent.judgement, tables), sid: NO_CLOCK };
      return { ...firstOf(own, inherited, ofSession), ...rules(), cgroup, barrier };
    };
  };
}
