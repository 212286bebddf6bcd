/** Warns when a change has not had the effect that its caller would expect. */

import { basename } from 'node:path';
import { isProtected, stepIsOn } from '../../shared/precedence';
import type { Warning } from '../../shared/protocol/common';
import { quoted } from '../../shared/text/printable';
import type { ClockBook } from '../clocks/book';
import { describeOrigin, type Clock } from '../clocks/clock';
import { BOUNDARY } from '../clocks/setter';
import { NO_TIMELINE } from '../clocks/timelines';
import type { Situation } from '../plans/plan';
import { describeProcess, type KernelProcess } from '../processes/process';
import { judgeAfter } from '../processes/table';

/** Says why a process does not read a clock that was just set for it. */
export function warnIfUnheeded(
  clock: Clock,
  process: KernelProcess | undefined,
  book: ClockBook,
): Warning[] {
  if (process === undefined || process.judgement.clockId === clock.id || isProtected(process))
    return [];
  const winner = book.get(process.judgement.clockId);
  if (!book.reaches(clock.id, process)) {
    return [
      {
        code: 'out-of-reach',
        message: `The clock does not reach PID ${process.pid}: ${BOUNDARY}.`,
      },
    ];
  }
  if (!stepIsOn('ancestor', book.contents.criteria)) {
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
  { book, table }: Pick<Situation, 'book' | 'table'>,
): Warning[] {
  const subject = { ...process, program: basename(path), interpreter: undefined };
  if (isProtected(subject)) {
    const message = `${quoted(subject.program)} always keeps the real time.`;
    return [{ code: 'protected-process', message }];
  }
  const judgement = judgeAfter(process, subject, table, book.tables());
  return warnIfUnheeded(clock, { ...subject, judgement }, book);
}

/** A running process's monotonic time may not step, so it cannot take up that of those it joins. */
export function warnIfApart(
  moved: ReadonlySet<number>,
  processes: readonly KernelProcess[],
): Warning[] {
  const paced = processes.filter(({ timeline }) => timeline !== NO_TIMELINE);
  const tracks = new Map(paced.map(({ timeline }) => [timeline, new Set<number>()]));
  for (const { timeline, track } of paced) tracks.get(timeline)?.add(track);
  const apart = paced.find(
    ({ pid, timeline }) => moved.has(pid) && tracks.get(timeline)?.size !== 1,
  );
  if (apart === undefined) return [];
  const message = `${describeProcess(apart)} keeps its own monotonic time, since that may not step, so it cannot share monotonic deadlines with all others on the clock. Programs that "hourglass run @NAME" starts do agree.`;
  return [{ code: 'own-monotonic-time', message }];
}

/** For a process that was just taken off one clock, and has landed on another. */
export function warnIfStillPrivate(process: KernelProcess | undefined, book: ClockBook): Warning[] {
  const clock = process && book.get(process.judgement.clockId);
  if (clock === undefined || !book.isPrivate(clock.id)) return [];
  const message = `The ${describeOrigin(clock.origin)} still gives a private clock; see "hourglass explain".`;
  return [{ code: 'still-private', message }];
}
