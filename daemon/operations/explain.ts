/** `explain`, for a running process and for one that does not exist yet. */

import { basename } from 'node:path';
import { judge, matchRules, type Subject } from '../../shared/precedence';
import type { ParamsOf } from '../../shared/protocol/operations';
import type { Explanation } from '../../shared/protocol/processes';
import { Refusal } from '../../shared/refusal';
import type { Context } from '../context';
import { findAccount } from '../host/accounts';
import type { KernelProcess } from '../kernel/types';
import type { Lifecycle } from '../lifecycle';
import type { Governor } from '../processes/governor';
import { maySee, requireCallerProcess } from '../processes/sessions';
import { explanationOf } from '../reports/explanation';
import { describeFault } from '../reports/faults';
import type { Caller, Handlers } from '../server/handler';
import { targetProcess } from './targets';

function denied(what: string): Refusal {
  return new Refusal(
    'not-permitted',
    `Permission denied: only root may ask about ${what}.`,
    'Run it as root, for example with sudo.',
  );
}

/** The shell in which the command was typed, or the caller itself where it has none. */
function callersShell(governor: Governor, caller: Caller): KernelProcess {
  const { table } = governor;
  governor.refresh();
  const own = requireCallerProcess(table, caller);
  const parent = table.get(own.parentPid);
  return parent?.sessionId === own.sessionId && maySee(caller, parent, table) ? parent : own;
}

function explainProcess(governor: Governor, pid: number | undefined, caller: Caller): Explanation {
  const process = pid === undefined ? callersShell(governor, caller) : targetProcess(governor, pid);
  if (!maySee(caller, process, governor.table)) throw denied("another user's process");
  const { judgement, fault } = process;
  const { always, rule } = matchRules(governor.context.book.tables().rules, process);
  const notes: string[] = [];
  if (always !== judgement.candidates.always || rule !== judgement.candidates.rule) {
    notes.push(
      'It started before the present rules were loaded; "hourglass config reevaluate" applies them.',
    );
  }
  if (fault !== null) notes.push(`It is not fully on its clock: ${describeFault(fault)}.`);
  return explanationOf(governor, process, judgement, notes);
}

function explainProgram(
  governor: Governor,
  params: ParamsOf<'explain.program'>,
  caller: Caller,
  maySeeRules: boolean,
): Explanation {
  const user =
    params.user === undefined
      ? { id: caller.uid, gid: caller.gid }
      : findAccount('passwd', params.user);
  const gid = params.group === undefined ? user.gid : findAccount('group', params.group).id;
  const isOwnGroup = params.group === undefined || gid === caller.gid;
  if (!maySeeRules && (user.id !== caller.uid || !isOwnGroup))
    throw denied('another user or group');
  const shell = callersShell(governor, caller);
  const subject: Subject = {
    program: basename(params.program),
    uid: user.id,
    gid,
    euid: user.id,
    egid: gid,
    pid: 0,
    sessionId: shell.sessionId,
    privileged: false,
    barrier: shell.barrier,
    exempt: false,
  };
  const around = {
    earlier: shell.judgement,
    earlierSessionId: shell.judgedSessionId,
    leader: governor.table.get(shell.sessionId)?.judgement,
    cgroupClockId: shell.judgement.candidates.cgroup,
  };
  const judgement = judge(subject, around, governor.context.book.tables());
  return explanationOf(governor, subject, judgement, [
    'This is as if it were started now, from this session.',
  ]);
}

export function explainHandlers(
  { state }: Context,
  lifecycle: Lifecycle,
): Handlers<'explain.process' | 'explain.program'> {
  return {
    'explain.process': {
      access: 'anyone',
      run: ({ pid }, caller) => explainProcess(lifecycle.requireEnabled(), pid, caller),
    },
    'explain.program': {
      access: 'anyone',
      run: (params, caller) => {
        const maySeeRules = caller.uid === 0 || state.get('permissions').control;
        return explainProgram(lifecycle.requireEnabled(), params, caller, maySeeRules);
      },
    },
  };
}
