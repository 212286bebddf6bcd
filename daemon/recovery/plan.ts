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

export interface Outage {
  /** Since boot. What the kernel chose for a process that started later is not to be relied on. */
  readonly fromNs: bigint;
  /** The kernel's records were lost, and not only interrupted. */
  readonly recordsLost: boolean;
}

const IDENTITY: readonly (keyof Identity)[] = ['program', 'uid', 'gid', 'euid', 'egid'];

/** For each step, the first source that has a candidate. */
function firstOf(...sources: (Partial<Candidates> | undefined)[]): Candidates {
  const first = (step: keyof Candidates): number =>
    sources.find((source) => source?.[step])?.[step] ?? NO_CLOCK;
  return Object.fromEntries(STEPS.map((step) => [step, first(step)])) as Candidates;
}

export function recoveryPlan({ state, book }: Context, outage: Outage): Plan {
  return (processes) => {
    const tables = book.tables();
    const cgroups = cgroupClocks(book);
    const sessions = sessionClocks(book, processes);
    return (process, decided) => {
      const own = process.judgement.candidates;
      const cgroup = cgroups.get(process.pid) ?? NO_CLOCK;
      const rules = (): Partial<Candidates> => matchRules(tables.rules, process);
      const saved = savedOf(state, process);
      if (saved !== undefined && process.startNs < outage.fromNs) {
        const unchanged = IDENTITY.every((key) => saved[key] === process[key]);
        if (unchanged && !outage.recordsLost) return own.cgroup === cgroup ? undefined : { cgroup };
        // A privileged program that it has started since has a barrier of its own.
        const keepsBarrier = outage.recordsLost && (unchanged || !process.privileged);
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
