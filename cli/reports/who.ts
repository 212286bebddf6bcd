/** The text of `who`. */

import { CALLS } from '../../shared/calls';
import type { ShowTime } from '../../shared/log-lines';
import type { ClockReport } from '../../shared/protocol/clocks';
import type { ProcessReport, WhoReport } from '../../shared/protocol/processes';
import { countedProcesses, nameOrUid } from '../../shared/text/phrases';
import { timesAltered, timesCalled } from '../output/counts';
import { type Column, table } from '../output/layout';
import { clockState, filesLines } from '../output/times';

type ProcessColumn = Column<ProcessReport>;

export interface WhoLayout {
  readonly calls: boolean;
  readonly width: number | undefined;
  readonly show: ShowTime;
}

const LONGEST_PROGRAM = 24;

const NAME_COLUMNS: readonly ProcessColumn[] = [
  { title: 'USER', cell: ({ user }) => nameOrUid(user) },
  { title: 'PROGRAM', cell: ({ program }) => program, widest: LONGEST_PROGRAM },
];

const CALL_COLUMNS: readonly ProcessColumn[] = [
  ...CALLS.map((call): ProcessColumn => ({
    title: call,
    cell: ({ calls }) => (calls ? timesCalled(calls, call) : '-'),
    align: 'right',
  })),
  {
    title: 'ALTERED',
    cell: ({ calls }) => (calls ? timesAltered(calls) : '-'),
    align: 'right',
  },
];

function clockLegend(clocks: readonly ClockReport[]): string[] {
  return table(
    [
      { title: 'CLOCK', cell: ({ id }) => id, align: 'right' },
      { title: 'STATE', cell: clockState },
      { title: 'OWNER', cell: ({ owner }) => nameOrUid(owner) },
      { title: 'FROM', cell: ({ origin, definition }) => `${origin}: ${definition}` },
    ],
    clocks,
  );
}

export function whoLines({ clocks, processes }: WhoReport, layout: WhoLayout): string[] {
  if (processes.length === 0) return ['No process matches.'];
  const times = new Map(
    clocks.filter(({ state }) => state !== 'real').map(({ id, time }) => [id, layout.show(time)]),
  );
  const timeOf = ({ clockId }: ProcessReport): string | undefined => times.get(clockId ?? 0);
  const columns: ProcessColumn[] = [
    { title: 'PID', cell: ({ pid }) => pid, align: 'right' },
    ...(layout.calls ? CALL_COLUMNS : NAME_COLUMNS),
    { title: 'CLOCK', cell: ({ clockId }) => clockId ?? '-', align: 'right' },
    { title: 'TIME', cell: (each) => (each.fault ? 'FAULT' : (timeOf(each) ?? 'real')) },
    { title: 'COMMAND LINE', cell: ({ commandLine }) => commandLine.join(' ') },
  ];
  const faults = processes.flatMap(({ pid, fault }) => (fault ? [`PID ${pid}: ${fault}`] : []));
  const total = countedProcesses(processes.length);
  return [
    ...table(columns, processes, layout.width),
    ...(clocks.length > 0
      ? ['', ...clockLegend(clocks), ...filesLines(clocks, ({ id }) => `${id}`)]
      : []),
    ...(faults.length > 0
      ? ['', 'Without all of the clock that they should have:', ...faults]
      : []),
    '',
    `${total}, ${processes.filter(timeOf).length} on a private clock.`,
  ];
}
