/** `who`: which process reads which clock. */

import { toInstant } from '../../shared/protocol/instant';
import type { ParamsOf } from '../../shared/protocol/operations';
import type { ProcessReport, WhoReport } from '../../shared/protocol/processes';
import { readCommandLines } from '../host/command-lines';
import type { KernelProcess } from '../kernel/types';
import type { Lifecycle } from '../lifecycle';
import { callCount } from '../processes/calls';
import type { Governor } from '../processes/governor';
import { maySee, requireCallerProcess, sessionMeantBy } from '../processes/sessions';
import { ClockReporter } from '../reports/clocks';
import { describeFault } from '../reports/faults';
import type { Caller, Handlers } from '../server/handler';

function scopeFilter(
  { table, context }: Governor,
  scope: ParamsOf<'who'>['scope'],
  caller: Caller,
): (process: KernelProcess) => boolean {
  if (scope === 'all') return () => true;
  if (scope === 'private')
    return ({ judgement, fault }) => fault !== null || context.book.isPrivate(judgement.clockId);
  const own = requireCallerProcess(table, caller);
  const sessions = [own.sessionId, sessionMeantBy(own, table)];
  return (process) => sessions.includes(process.sessionId) && maySee(caller, process, table);
}

async function who(
  governor: Governor,
  { scope, active }: ParamsOf<'who'>,
  caller: Caller,
): Promise<WhoReport> {
  const { book, names } = governor.context;
  // Another process reads these, so it can do so while we walk over all processes.
  const foreseen = new Set(scope === 'all' ? governor.table.all().map(({ pid }) => pid) : []);
  const reading = readCommandLines([...foreseen]);
  const shown = governor
    .refresh('exact')
    .filter(scopeFilter(governor, scope, caller))
    .filter(({ counts }) => !active || callCount(counts) > 0)
    .sort((one, other) => one.pid - other.pid);
  const reporter = new ClockReporter(governor.context, governor);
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
      user: names.user(uid),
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

export function whoHandlers(lifecycle: Lifecycle): Handlers<'who'> {
  return {
    who: {
      access: ({ scope }) => (scope === 'me' ? 'anyone' : 'root'),
      title: ({ scope }) => `who ${scope}`,
      run: (params, caller) => who(lifecycle.requireEnabled(), params, caller),
    },
  };
}
