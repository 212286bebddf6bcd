/** `explain`, for a running process and for one that does not exist yet. */

import { basename } from 'node:path';
import { matchRules, type Subject } from '../../shared/precedence';
import type { ParamsOf } from '../../shared/protocol/operations';
import type { Explanation } from '../../shared/protocol/processes';
import { findAccount } from '../host/accounts';
import type { Situation } from '../plans/plan';
import { maySee, notPermitted, requireCallerProcess, requireProcess } from '../processes/caller';
import type { Caller } from '../processes/caller';
import type { KernelProcess } from '../processes/process';
import { judgeAfter, type ProcessView } from '../processes/table';
import { explanationOf } from '../reports/explanation';
import { describeFault } from '../reports/faults';
import type { Handlers } from './handler';
import { reporterOf } from './present';
import type { Needs } from './services';

/** The shell in which the command was typed, or the caller itself where it has none. */
function callersShell(table: ProcessView, caller: Caller): KernelProcess {
  const own = requireCallerProcess(table, caller);
  const parent = table.get(own.parentPid);
  return parent?.sessionId === own.sessionId && maySee(caller, parent, table) ? parent : own;
}

function explainProcess(
  situation: Situation,
  pid: number | undefined,
  caller: Caller,
): Explanation {
  const { book, table } = situation;
  const process = pid === undefined ? callersShell(table, caller) : requireProcess(table, pid);
  if (!maySee(caller, process, table))
    throw notPermitted("only root may ask about another user's process");
  const { judgement, fault } = process;
  const { always, rule } = matchRules(book.tables().rules, process);
  const notes: string[] = [];
  if (always !== judgement.candidates.always || rule !== judgement.candidates.rule) {
    notes.push(
      'It started before the present rules were loaded; "hourglass config reevaluate" applies them.',
    );
  }
  if (fault !== null) notes.push(`It is not fully on its clock: ${describeFault(fault)}.`);
  return explanationOf(situation, reporterOf(situation), process, judgement, notes);
}

function explainProgram(
  situation: Situation,
  params: ParamsOf<'explain.program'>,
  caller: Caller,
): Explanation {
  const { book, table } = situation;
  const maySeeRules = caller.uid === 0 || book.contents.permissions.control;
  const user =
    params.user === undefined
      ? { id: caller.uid, gid: caller.gid }
      : findAccount('passwd', params.user);
  const gid = params.group === undefined ? user.gid : findAccount('group', params.group).id;
  const isOwnGroup = params.group === undefined || gid === caller.gid;
  if (!maySeeRules && (user.id !== caller.uid || !isOwnGroup))
    throw notPermitted('only root may ask about another user or group');
  const shell = callersShell(table, caller);
  const subject: Subject = {
    program: basename(params.program),
    uid: user.id,
    gid,
    euid: user.id,
    egid: gid,
    pid: 0,
    sessionId: shell.sessionId,
    privileged: false,
    elevationId: shell.elevationId,
    exempt: false,
  };
  const judgement = judgeAfter(shell, subject, table, book.tables());
  return explanationOf(situation, reporterOf(situation), subject, judgement, [
    'This is as if it were started now, from this session.',
  ]);
}

export function explainHandlers({
  observer,
}: Needs<'observer'>): Handlers<'explain.process' | 'explain.program'> {
  return {
    'explain.process': {
      access: 'anyone',
      run: ({ pid }, caller) => explainProcess(observer.listedSituation(), pid, caller),
    },
    'explain.program': {
      access: 'anyone',
      run: (params, caller) => explainProgram(observer.listedSituation(), params, caller),
    },
  };
}
