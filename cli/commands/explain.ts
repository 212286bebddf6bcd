import { basename } from 'node:path';
import type { ShowTime } from '../../shared/log-lines';
import type { ClockReading } from '../../shared/protocol/clocks';
import type { Explanation, StepReport } from '../../shared/protocol/processes';
import { nameOrUid } from '../../shared/text/phrases';
import { call } from '../client/call';
import { clockState, describeFiles, describeWaits, timeText } from '../output/times';
import type { Command, Invocation } from '../syntax/command';
import { noMoreWords, processId, usageRefusal } from '../syntax/words';

const OUTCOMES: Readonly<Record<StepReport['outcome'], string>> = {
  won: 'WINS',
  nothing: 'nothing',
  outranked: 'outranked',
  off: 'off',
  blocked: 'blocked',
};

function ask({ name, words, values }: Invocation): Promise<Explanation> {
  const { program, user, group } = values;
  const [pid, ...rest] = words;
  noMoreWords(name, rest);
  if (program === undefined && user === undefined && group === undefined) {
    return call('explain.process', pid === undefined ? {} : { pid: processId(pid) });
  }
  if (pid !== undefined) throw usageRefusal(name, 'Give a PID or --program, not both.');
  return call('explain.program', { program: basename(program ?? ''), user, group });
}

function stepLines({ number, title, outcome, detail, clock, rule }: StepReport): string[] {
  const heading = `${number.padEnd(3)} ${OUTCOMES[outcome].padEnd(10)} ${title}`;
  if (clock === null && rule === null) return [`${heading}: ${detail}`];
  const findings = rule === null ? [detail] : [detail, rule.text];
  return [heading, ...findings.map((line) => ' '.repeat(17) + line)];
}

function effectLines(clock: ClockReading): string[] {
  const waits = describeWaits(clock);
  return [
    ...(waits === undefined ? [] : [`Waits (${clockState(clock)}) ${waits}.`]),
    `Files ${describeFiles(clock)}.`,
  ];
}

function explanationLines(report: Explanation, show: ShowTime): string[] {
  const { pid, program, user, gid, euid, egid, steps } = report;
  const subject =
    pid === null ? `A new process of ${program || 'any program'}` : `PID ${pid}, ${program}`;
  const winner = steps.find(({ outcome }) => outcome === 'won');
  const source = winner ? `step ${winner.number}, ${winner.clock?.origin}` : 'the system clock';
  return [
    `${subject}: user ${nameOrUid(user)} (UID ${user.uid}, GID ${gid}, eUID ${euid}, eGID ${egid})`,
    '',
    ...steps.flatMap(stepLines),
    '',
    `Result: ${show(report.time)}, from ${source}.`,
    ...(winner?.clock ? effectLines(winner.clock) : []),
    ...report.notes,
  ];
}

export const explain: Command = {
  usage: ['explain [PID]', 'explain --program NAME [--user USER] [--group GROUP]'],
  details: `Shows each step of the order of precedence, what it found and which one won, with a \
rule's file and line. Without a PID it explains your shell. With --program it explains a process \
that does not exist yet, as if you started it now.`,
  examples: ['explain 4312', 'explain --program payroll --user nobody'],
  flags: {
    program: { value: 'NAME', describe: "The program's name" },
    user: { value: 'USER', describe: 'Who runs it; you, unless given' },
    group: { value: 'GROUP', describe: "Its group; the user's own, unless given" },
  },
  async run(invocation) {
    const report = await ask(invocation);
    const show = await timeText(invocation.out.settings);
    const name = report.pid === null ? 'explain.program' : 'explain.process';
    invocation.out.report(name, report, () => explanationLines(report, show));
  },
};
