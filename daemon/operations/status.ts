/** `status` and `status zero`. */

import { NS_PER_MS } from '../../shared/clock';
import { NO_CLOCK } from '../../shared/precedence';
import type { Warning } from '../../shared/protocol/common';
import type { Health, StatusReport } from '../../shared/protocol/control';
import { toInstant } from '../../shared/protocol/instant';
import { ruleSetSummary } from '../clocks/rules';
import type { Context } from '../context';
import { warnOfUnsafeParents } from '../host/safe-files';
import { describeDamage, type Lifecycle } from '../lifecycle';
import { totalCalls, zeroCalls } from '../processes/calls';
import type { Governor } from '../processes/governor';
import { ClockReporter } from '../reports/clocks';
import type { Caller, Handlers } from '../server/handler';

function healthOf({ state }: Context, governor: Governor | undefined): Health {
  const statistics = governor?.plane.statistics();
  const skips = governor?.plane.skips();
  return {
    lostProcessEvents: statistics?.lostProcessEvents ?? 0,
    lostCallEvents: statistics?.lostCallEvents ?? 0,
    untrackedProcesses: statistics?.untracked ?? 0,
    holds: statistics?.holds ?? 0,
    lateHolds: statistics?.lateHolds ?? 0,
    lateStarts: statistics?.lateStarts ?? 0,
    kernelSkips: skips?.all ?? 0,
    unseenStarts: skips?.unseenStarts ?? 0,
    unseenCalls: skips?.unseenCalls ?? 0,
    visibleStops: statistics?.visibleStops ?? 0,
    ...state.get('mishaps'),
  };
}

function warningsOf(
  { state, paths, recorder }: Context,
  health: Health,
  faulty: number,
): Warning[] {
  const { setAside, failure } = state.store;
  const troubles = {
    'store-damaged': setAside !== null && describeDamage(setAside),
    'store-unsaved':
      failure !== null &&
      `Changes are in force, but would not outlast the daemon: ${paths.stateStore} cannot be written (${failure}).`,
    'faulty-processes':
      faulty > 0 &&
      `${faulty} of the processes are not fully on their clocks; "hourglass who" shows which.`,
    'late-starts':
      health.lateStarts > 0 &&
      `${health.lateStarts} of the starts ran before their clocks were in place; "hourglass showlog events" names them.`,
    'unseen-starts':
      health.unseenStarts > 0 &&
      `The kernel skipped the hooks for up to ${health.unseenStarts} starts; "hourglass doctor" names the boot option that prevents it.`,
    'unseen-calls':
      health.unseenCalls > 0 &&
      `The kernel skipped the hooks for ${health.unseenCalls} system calls. A change of user, or a time read by generated code, may have gone unseen; Linux 6 skips none.`,
    'process-map-full':
      health.untrackedProcesses > 0 &&
      'The process map has been full, so some processes got no clock.',
  };
  return [
    ...Object.entries(troubles).flatMap(([code, message]) => (message ? [{ code, message }] : [])),
    ...warnOfUnsafeParents(paths.stateFolder),
    ...recorder.warnings(),
  ];
}

async function status(
  context: Context,
  governor: Governor | undefined,
  caller: Caller,
): Promise<StatusReport> {
  const { state, book } = context;
  const calls = totalCalls(state, governor);
  await governor?.sweep();
  state.store.flush();
  const reporter = new ClockReporter(context, governor);
  const enabled = state.get('enabled');
  const processes = governor?.table.all() ?? [];
  const faulty = processes.filter(({ fault }) => fault !== null).length;
  const startedAt = toInstant(reporter.realNs - BigInt(Math.round(performance.now())) * NS_PER_MS);
  const health = healthOf(context, governor);
  return {
    realTime: toInstant(reporter.realNs),
    enabled: enabled !== null,
    enabledAt: enabled && toInstant(enabled.atNs),
    observeAll: enabled !== null && (enabled.observeAll || context.recorder.needs().observeAll),
    daemon: { pid: process.pid, startedAt, residentBytes: process.memoryUsage.rss() },
    gate: governor ? { pid: governor.plane.gatePid, ...governor.plane.routes } : null,
    rules: ruleSetSummary(state),
    criteria: state.get('criteria'),
    permissions: state.get('permissions'),
    clockCount: state.clocks.size,
    namedClockCount: state.namedClocks.size,
    callerClock: reporter.clockById(governor?.table.get(caller.pid)?.judgement.clockId ?? NO_CLOCK),
    processes: {
      total: processes.length,
      private: processes.filter(({ judgement }) => book.isPrivate(judgement.clockId)).length,
      faulty,
    },
    calls,
    callsZeroedAt: toInstant(state.get('calls').zeroedAtNs),
    health,
    gaps: [...state.get('gaps')],
    warnings: warningsOf(context, health, faulty),
  };
}

export function statusHandlers(
  context: Context,
  lifecycle: Lifecycle,
): Handlers<'status' | 'status.zero'> {
  const { state } = context;
  return {
    status: { access: 'anyone', run: (_, caller) => status(context, lifecycle.governor, caller) },
    'status.zero': {
      access: 'control',
      audit: () => 'status zero',
      run: () => {
        zeroCalls(state, lifecycle.governor);
        state.store.flush();
        return { callsZeroedAt: toInstant(state.get('calls').zeroedAtNs) };
      },
    },
  };
}
