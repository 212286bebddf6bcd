/** The order of precedence, in words. */

import { basename } from 'node:path';
import { isProtected, judge, stepIsOn, type Step } from '../../shared/precedence';
import type { Warning } from '../../shared/protocol/common';
import { quoted } from '../../shared/text/printable';
import type { ClockBook } from '../clocks/book';
import { describeOrigin, type Clock } from '../clocks/clock';
import type { KernelProcess } from '../kernel/types';
import { reaches } from '../processes/plans';
import type { ProcessTable } from '../processes/table';

export const STEP_NAMES: Readonly<
  Record<Step, { number: string; title: string; nothing: string }>
> = {
  always: { number: '1', title: 'ALWAYS rule', nothing: 'no ALWAYS rule matches' },
  ialways: { number: '2', title: "ancestor's INHERIT ALWAYS rule", nothing: 'no ancestor had one' },
  ancestor: {
    number: '3',
    title: 'setdate, run or attach',
    nothing: 'none on it or on an ancestor',
  },
  cgroup: { number: '3a', title: 'attached cgroup', nothing: 'it is in no attached cgroup' },
  sid: {
    number: '4',
    title: "session leader's clock",
    nothing: 'no private clock comes from its leader',
  },
  rule: { number: '5', title: 'rule', nothing: 'no rule without ALWAYS matches' },
  irule: { number: '6', title: "ancestor's INHERIT rule", nothing: 'no ancestor had one' },
};

export const BOUNDARY =
  "a user's clock reaches only that user's processes, and no setuid program or what that starts";

/** Says why a process does not read a clock that was just set for it. */
export function warnIfUnheeded(
  clock: Clock,
  process: KernelProcess | undefined,
  book: ClockBook,
): Warning[] {
  if (process === undefined || process.judgement.clockId === clock.id || isProtected(process))
    return [];
  const tables = book.tables();
  const winner = book.get(process.judgement.clockId);
  if (!reaches(clock.id, process, tables)) {
    return [
      {
        code: 'out-of-reach',
        message: `The clock does not reach PID ${process.pid}: ${BOUNDARY}.`,
      },
    ];
  }
  if (!stepIsOn('ancestor', tables.criteria)) {
    const message = 'The clock is set, but "criteria noancestor" keeps it from taking effect.';
    return [{ code: 'criterion-off', message }];
  }
  if (winner === undefined) return [];
  const message = `The clock is set, but the ${describeOrigin(winner.origin)} outranks it; see "hourglass explain".`;
  return [{ code: 'outranked', message }];
}

/** The same for the program that it is about to exec, which other rules may match. */
export function warnIfUnheededAfterExec(
  clock: Clock,
  process: KernelProcess,
  path: string,
  table: ProcessTable,
  book: ClockBook,
): Warning[] {
  const subject = { ...process, program: basename(path), interpreter: undefined };
  if (isProtected(subject)) {
    const message = `${quoted(subject.program)} always keeps the real time.`;
    return [{ code: 'protected-process', message }];
  }
  const around = {
    earlier: process.judgement,
    earlierSessionId: process.judgedSessionId,
    leader: table.get(process.sessionId)?.judgement,
    cgroupClockId: process.judgement.candidates.cgroup,
  };
  const judgement = judge(subject, around, book.tables());
  return warnIfUnheeded(clock, { ...subject, judgement }, book);
}

/** For a process that was just taken off one clock, and has landed on another. */
export function warnIfStillPrivate(process: KernelProcess | undefined, book: ClockBook): Warning[] {
  const clock = process && book.get(process.judgement.clockId);
  if (clock === undefined || !book.isPrivate(clock.id)) return [];
  const message = `The ${describeOrigin(clock.origin)} still gives a private clock; see "hourglass explain".`;
  return [{ code: 'still-private', message }];
}
