/** What each step of the order of precedence found for a process. */

import { readClock } from '../../shared/clock';
import { GATE_PROGRAM } from '../../shared/native-facts';
import { DAEMON_PROGRAM, isProtected, stepIsOn, stepNumber, STEPS } from '../../shared/precedence';
import type { Judgement, Step, Subject } from '../../shared/precedence';
import { toInstant } from '../../shared/protocol/instant';
import type { Explanation, StepReport } from '../../shared/protocol/processes';
import { quoted } from '../../shared/text/printable';
import type { ClockBook } from '../clocks/book';
import { describeOrigin, isFrom } from '../clocks/clock';
import { BOUNDARY } from '../clocks/setter';
import type { Situation } from '../plans/plan';
import type { ClockReporter } from './clocks';

const STEP_WORDS: Readonly<Record<Step, { title: string; nothing: string }>> = {
  always: { title: 'ALWAYS rule', nothing: 'no ALWAYS rule matches' },
  ialways: { title: "ancestor's INHERIT ALWAYS rule", nothing: 'no ancestor had one' },
  ancestor: { title: 'setdate, run or attach', nothing: 'none on it or on an ancestor' },
  cgroup: { title: 'attached cgroup', nothing: 'it is in no attached cgroup' },
  sid: { title: "session leader's clock", nothing: 'no private clock comes from its leader' },
  rule: { title: 'rule', nothing: 'no rule without ALWAYS matches' },
  irule: { title: "ancestor's INHERIT rule", nothing: 'no ancestor had one' },
};

function findingOf(
  step: Step,
  subject: Subject,
  judgement: Judgement,
  book: ClockBook,
): Pick<StepReport, 'outcome' | 'detail'> {
  const tables = book.tables();
  const clock = book.get(judgement.candidates[step]);
  const traits = clock && tables.clocks.get(clock.id);
  const found = clock
    ? `${describeOrigin(clock.origin)}: ${clock.setting.definition}`
    : STEP_WORDS[step].nothing;
  if (!stepIsOn(step, tables.criteria)) return { outcome: 'off', detail: found };
  if (clock === undefined) return { outcome: 'nothing', detail: found };
  if (traits === undefined) return { outcome: 'nothing', detail: `${found}, which does not exist` };
  if (isProtected(subject))
    return { outcome: 'blocked', detail: `${found}; the process is protected` };
  if (!book.reaches(clock.id, subject))
    return { outcome: 'blocked', detail: `${found}; ${BOUNDARY}` };
  return { outcome: step === judgement.step ? 'won' : 'outranked', detail: found };
}

function whyProtected({ program, exempt, pid }: Subject): string {
  if (exempt && pid === 1) return "The host's PID 1 is protected: it never gets a private clock.";
  if (exempt || program === DAEMON_PROGRAM || program === GATE_PROGRAM)
    return "HourGlass's daemon and gate are protected: they never get a private clock.";
  return `${quoted(program)} is protected: a time-synchronisation daemon never gets a private clock, or it would drag the real clock after it.`;
}

/** `subject.pid` is 0 for a process that does not exist yet. */
export function explanationOf(
  { book, user }: Situation,
  reporter: ClockReporter,
  subject: Subject,
  judgement: Judgement,
  notes: readonly string[],
): Explanation {
  const stepReport = (step: Step): StepReport => {
    const clock = book.get(judgement.candidates[step]);
    const rule = isFrom('rule', clock) ? clock.origin : undefined;
    return {
      step,
      number: stepNumber(step),
      title: STEP_WORDS[step].title,
      ...findingOf(step, subject, judgement, book),
      clock: clock && book.timingOf(clock) ? reporter.clock(clock) : null,
      rule: rule ? { file: rule.file, line: rule.line, text: rule.text } : null,
    };
  };
  const { pid, program, uid, gid, euid, egid } = subject;
  return {
    pid: pid === 0 ? null : pid,
    program,
    user: user(uid),
    gid,
    euid,
    egid,
    steps: STEPS.map(stepReport),
    winner: judgement.step,
    protected: isProtected(subject),
    time: toInstant(readClock(book.timingAt(judgement.clockId).line, reporter.realNs)),
    realTime: toInstant(reporter.realNs),
    notes: isProtected(subject) ? [whyProtected(subject), ...notes] : [...notes],
  };
}
