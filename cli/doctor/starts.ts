/** Whether every start gets its clock, and by which hook. */

import type { StatusReport } from '../../shared/protocol/control';
import type { Finding } from '../json/doctor';
import { probe } from './probe';
import { jsonLines, type SandboxShell } from './shell';
import { setdate } from './trials';

const PARENTS = 4;
const STARTS_EACH = 250;
const FROZEN = { method: 'absolute', seconds: Date.UTC(2031, 0) / 1000 };

type Tally = Readonly<Record<'right' | 'wrong' | 'stops' | 'failed', number>>;

export async function tryParallelStarts(shell: SandboxShell): Promise<Finding> {
  const subject = { check: 'parallel-starts', title: 'Programs that start side by side' };
  const { seconds } = FROZEN;
  await setdate(shell, FROZEN);
  const outcome = await shell.run(
    `${probe('static')} start ${PARENTS} ${STARTS_EACH} ${seconds} ${seconds}`,
  );
  const total = (key: keyof Tally): number =>
    jsonLines<Tally>(outcome).reduce((sum, tally) => sum + tally[key], 0);
  const tried = PARENTS * STARTS_EACH;
  const others = `${total('wrong')} read another time, ${tried - total('right') - total('wrong')} failed`;
  return total('right') === tried
    ? { ...subject, outcome: 'covered', reason: `${tried} starts, ${total('stops')} seen to stop` }
    : { ...subject, outcome: 'not-covered', reason: `of ${tried} starts, ${others}` };
}

function howToGetLsm(activeLsms: string | null): string {
  const active = activeLsms?.split(',') ?? ['...'];
  return active.includes('bpf')
    ? 'bpf is an active LSM, but this kernel refuses LSM programs'
    : `for an LSM hook, boot with lsm=${[...active, 'bpf'].join(',')} (needs CONFIG_BPF_LSM)`;
}

export function execHookFinding(
  gate: NonNullable<StatusReport['gate']>,
  activeLsms: string | null,
): Finding {
  const subject = { check: 'exec-hook', title: 'An exec hook that is never skipped' };
  if (gate.execHook === 'lsm') return { ...subject, outcome: 'covered', reason: 'BPF LSM' };
  return gate.execCanBeMissed
    ? {
        ...subject,
        outcome: 'unavailable',
        reason: `this kernel can skip tracepoints; ${howToGetLsm(activeLsms)}`,
      }
    : { ...subject, outcome: 'covered', reason: `a tracepoint; ${howToGetLsm(activeLsms)}` };
}
