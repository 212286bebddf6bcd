/** `status` and `status zero`. */

import { NS_PER_MS } from '../../shared/clock';
import { NO_CLOCK } from '../../shared/precedence';
import type { Health, StatusReport } from '../../shared/protocol/control';
import { toInstant } from '../../shared/protocol/instant';
import { warnOfUnsafeParents } from '../host/safe-files';
import type { KernelHealth } from '../kernel/types';
import type { Caller } from '../processes/caller';
import { healthWarnings } from '../reports/health';
import { ruleSetSummary } from '../reports/rules';
import type { DaemonValues } from '../store/format';
import type { Handlers } from './handler';
import { reporterOf } from './present';
import type { Needs } from './services';

type StatusNeeds = Needs<'calls' | 'changes' | 'observer' | 'state' | 'logs' | 'paths'>;

function healthOf(kernel: KernelHealth | undefined, mishaps: DaemonValues['mishaps']): Health {
  const { statistics, skips } = kernel ?? {};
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
    refusedPins: statistics?.refusedPins ?? 0,
    ...mishaps,
  };
}

async function status(needs: StatusNeeds, caller: Caller): Promise<StatusReport> {
  const { changes, observer, state, logs, paths } = needs;
  const calls = needs.calls.count();
  await changes.sweep();
  const situation = observer.situation();
  const { book, table } = situation;
  const reporter = reporterOf(situation);
  const enabled = state.get('enabled');
  const processes = table.all();
  const faulty = processes.filter(({ fault }) => fault !== null).length;
  const startedAt = toInstant(reporter.realNs - BigInt(Math.round(performance.now())) * NS_PER_MS);
  const kernel = observer.kernelHealth();
  const health = healthOf(kernel, state.get('mishaps'));
  return {
    realTime: toInstant(reporter.realNs),
    enabled: enabled !== null,
    enabledAt: enabled && toInstant(enabled.atNs),
    observeAll: enabled !== null && (enabled.observeAll || logs.needs().observeAll),
    daemon: { pid: process.pid, startedAt, residentBytes: process.memoryUsage.rss() },
    gate: kernel?.gate ?? null,
    rules: ruleSetSummary(book),
    criteria: book.contents.criteria,
    permissions: book.contents.permissions,
    clockCount: book.contents.clocks.size,
    namedClockCount: book.contents.namedClocks.size,
    callerClock: reporter.clockById(table.get(caller.pid)?.judgement.clockId ?? NO_CLOCK),
    processes: {
      total: processes.length,
      private: processes.filter(({ judgement }) => book.isPrivate(judgement.clockId)).length,
      faulty,
    },
    calls: calls.last,
    callsZeroedAt: toInstant(calls.zeroedAtNs),
    health,
    gaps: [...state.get('gaps')],
    warnings: [
      ...state.warnings(),
      ...healthWarnings(health, faulty),
      ...warnOfUnsafeParents(paths.stateFolder),
      ...logs.warnings(),
    ],
  };
}

export function statusHandlers(needs: StatusNeeds): Handlers<'status' | 'status.zero'> {
  return {
    status: { access: 'anyone', run: (_, caller) => status(needs, caller) },
    'status.zero': {
      access: 'control',
      audit: () => 'status zero',
      run: () => ({ callsZeroedAt: toInstant(needs.calls.zero().zeroedAtNs) }),
    },
  };
}
