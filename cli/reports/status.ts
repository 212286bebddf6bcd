/** The text of `status` and `status stats`. */

import { CALLS } from '../../shared/calls';
import type { ShowTime } from '../../shared/log-lines';
import type { Health, StatusReport } from '../../shared/protocol/control';
import { countedProcesses, mebibytes, switchedNames } from '../../shared/text/phrases';
import { timesCalled } from '../output/counts';
import { type Field, fields, table } from '../output/layout';
import { clockState } from '../output/times';

/** The counters that are 0 while all is well. */
const TROUBLE_LABELS: Readonly<Record<Exclude<keyof Health, 'holds' | 'kernelSkips'>, string>> = {
  lostProcessEvents: 'Process events lost',
  lostCallEvents: 'Call records lost',
  untrackedProcesses: 'Untracked processes',
  disagreements: 'Clocks corrected',
  lateHolds: 'Clocks given late',
  lateStarts: 'Late starts',
  unseenStarts: 'Starts unseen, at most',
  unseenCalls: 'System calls unseen',
  visibleStops: 'Visible stops',
  refusedPins: 'File times unpinned',
  gateRestarts: 'Gate restarts',
};

function stateFields(
  { enabledAt, observeAll, daemon, gate }: StatusReport,
  show: ShowTime,
): Field[] {
  const memory = mebibytes(daemon.residentBytes);
  const priority = gate?.realTimePriority ? 'real-time' : 'ordinary';
  const observing = observeAll ? ', observing all processes' : '';
  return [
    ['State', enabledAt === null ? 'disabled' : `enabled since ${show(enabledAt)}${observing}`],
    ['Daemon', `PID ${daemon.pid}, started ${show(daemon.startedAt)}, ${memory}`],
    ['Gate', gate === null ? 'not running' : `PID ${gate.pid}, ${priority} priority`],
  ];
}

function clockFields(report: StatusReport, show: ShowTime): Field[] {
  const { callerClock: own, rules, processes } = report;
  const off = switchedNames(report.criteria, false);
  return [
    ['Real time', show(report.realTime)],
    ['Your clock', own ? `${show(own.time)}, ${clockState(own)} (${own.origin})` : 'the real time'],
    ['Clocks', `${report.clockCount} in use, ${report.namedClockCount} named`],
    ['Processes', `${processes.private} of ${processes.total} on a private clock`],
    ['Rules', rules.file === null ? 'none' : `${rules.count} from ${rules.file}`],
    ['Criteria', off === '' ? 'all on' : `off: ${off}`],
    ['Allowed to all', switchedNames(report.permissions, true) || 'nothing restricted'],
  ];
}

function troubleFields({ processes, health, gaps }: StatusReport, show: ShowTime): Field[] {
  const faulty = `${countedProcesses(processes.faulty)}; see "hourglass who"`;
  const troubles: Field[] = [
    ...(processes.faulty > 0 ? [['Missing their clock', faulty] as const] : []),
    ...Object.entries(TROUBLE_LABELS)
      .map(([counter, label]) => ({ label, count: health[counter as keyof Health] }))
      .filter(({ count }) => count !== 0)
      .map(({ label, count }): Field => [label, String(count)]),
    ...gaps.map((gap): Field => [
      'No cover',
      `${show(gap.from)} to ${show(gap.to)}: ${gap.reason}`,
    ]),
  ];
  const madeUpFor =
    health.unseenStarts + health.unseenCalls === 0 ? ', all made up for by other hooks' : '';
  return [
    ...(health.kernelSkips > 0 ? [['Kernel skips', health.kernelSkips + madeUpFor] as const] : []),
    ...(troubles.length > 0 ? troubles : [['Health', 'good'] as const]),
  ];
}

export function overviewLines(report: StatusReport, show: ShowTime): string[] {
  return fields([stateFields, clockFields, troubleFields].flatMap((part) => part(report, show)));
}

export function statisticsLines(report: StatusReport, show: ShowTime): string[] {
  const { calls } = report;
  const observed = report.observeAll ? [] : ['Processes that are left untouched are not counted.'];
  return [
    ...table(
      [
        { title: 'CALL', cell: (call) => call },
        { title: 'CALLS', cell: (call) => timesCalled(calls, call), align: 'right' },
        { title: 'ALTERED', cell: (call) => calls.altered[call], align: 'right' },
      ],
      CALLS,
    ),
    'ftime is counted under the call that the C library makes for it.',
    ...observed,
    '',
    ...fields([
      ['Counters zeroed', show(report.callsZeroedAt)],
      ['Rules', String(report.rules.count)],
    ]),
  ];
}
