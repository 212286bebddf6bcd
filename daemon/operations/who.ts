/** `who`: which process reads which clock. */

import { toInstant } from '../../shared/protocol/instant';
import type { ParamsOf } from '../../shared/protocol/operations';
import type { ProcessReport, WhoReport } from '../../shared/protocol/processes';
import { readCommandLines } from '../host/command-lines';
import type { Situation } from '../plans/plan';
import { maySee, requireCallerProcess, sessionMeantBy, type Caller } from '../processes/caller';
import { callCount } from '../processes/calls';
import type { KernelProcess } from '../processes/process';
import { describeFault } from '../reports/faults';
import type { Handlers } from './handler';
import { reporterOf } from './present';
import type { Needs } from './services';

type WhoNeeds = Needs<'observer' | 'names'>;

function scopeFilter(
  { table, book }: Situation,
  scope: ParamsOf<'who'>['scope'],
  caller: Caller,
): (process: KernelProcess) => boolean {
  if (scope === 'all') return () => true;
  if (scope === 'private')
    return ({ judgement, fault }) => fault !== null || book.isPrivate(judgement.clockId);
  const own = requireCallerProcess(table, caller);
  const sessions = [own.sessionId, sessionMeantBy(own, table)];
  return (process) => sessions.includes(process.sessionId) && maySee(caller, process, table);
}

async function who(
  { observer, names }: WhoNeeds,
  { scope, active }: ParamsOf<'who'>,
  caller: Caller,
): Promise<WhoReport> {
  const situation = observer.situation();
  const { book, table } = situation;
  // Another process reads these, so it can do so while we walk over all processes.
  const foreseen = new Set(scope === 'all' ? table.all().map(({ pid }) => pid) : []);
  const reading = readCommandLines([...foreseen]);
  const shown = observer
    .listProcesses('exact')
    .filter(scopeFilter(situation, scope, caller))
    .filter(({ counts }) => !active || callCount(counts) > 0)
    .sort((one, other) => one.pid - other.pid);
  const reporter = reporterOf(situation);
  const ids = [...new Set(shown.map(({ judgement }) => judgement.clockId))].sort(
    (one, other) => one - other,
  );
  names.learn(shown.map(({ uid }) => uid));
  const unforeseen = shown.map(({ pid }) => pid).filter((pid) => !foreseen.has(pid));
  const [early, late] = await Promise.all([reading, readCommandLines(unforeseen)]);
  const report = ({
    pid,
    parentPid,
    sessionId,
    program,
    uid,
    judgement,
    counts,
    fault,
  }: KernelProcess): ProcessReport => {
    const hasClock = book.get(judgement.clockId) !== undefined;
    return {
      pid,
      parentPid,
      sessionId,
      program,
      commandLine: (foreseen.has(pid) ? early : late)(pid),
      user: situation.user(uid),
      clockId: hasClock ? judgement.clockId : null,
      step: hasClock ? judgement.step : null,
      calls: counts,
      fault: fault && describeFault(fault),
    };
  };
  return {
    realTime: toInstant(reporter.realNs),
    clocks: ids.flatMap((id) => reporter.clockById(id) ?? []),
    processes: shown.map(report),
  };
}

export function whoHandlers(needs: WhoNeeds): Handlers<'who'> {
  return {
    who: {
      access: ({ scope }) => (scope === 'me' ? 'anyone' : 'root'),
      title: ({ scope }) => `who ${scope}`,
      run: (params, caller) => who(needs, params, caller),
    },
  };
}
