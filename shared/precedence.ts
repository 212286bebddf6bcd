/** The order of precedence. bpf/judge.h is its twin in the kernel; this one is the authority. */

import { GATE_PROGRAM, SHORT_NAME_LENGTH, STEPS } from './native-facts';
import { recordOf } from './records';

/** Clock ids count up from 1 and are never reused within a boot. */
export type ClockId = number;
export const NO_CLOCK: ClockId = 0;

/** HP-UX's six steps, with attached cgroups right after `setdate`, `run` and `attach --pid`. */
export { STEPS };
export type Step = (typeof STEPS)[number];

export type Criterion = Exclude<Step, 'cgroup'>;
export type Criteria = Readonly<Record<Criterion, boolean>>;

export const CRITERIA = STEPS.filter((step): step is Criterion => step !== 'cgroup');

/** The switch that turns the step on and off. */
function criterionOf(step: Step): Criterion {
  return step === 'cgroup' ? 'ancestor' : step;
}

/** A step that shares another's criterion shares its number too: `3a`. */
export function stepNumber(step: Step): string {
  const criterion = criterionOf(step);
  return `${CRITERIA.indexOf(criterion) + 1}${criterion === step ? '' : 'a'}`;
}

export function stepIsOn(step: Step, criteria: Criteria): boolean {
  return criteria[criterionOf(step)];
}

/** What each step found when the process was last judged. */
export type Candidates = Readonly<Record<Step, ClockId>>;

export const NO_CANDIDATES: Candidates = recordOf(STEPS, () => NO_CLOCK);

export interface Judgement {
  readonly candidates: Candidates;
  /** The step that won, or null for the system clock. */
  readonly step: Step | null;
  readonly clockId: ClockId;
}

export const UNJUDGED: Judgement = { candidates: NO_CANDIDATES, step: null, clockId: NO_CLOCK };

export function sameJudgement(one: Judgement, other: Judgement): boolean {
  return (
    one.clockId === other.clockId &&
    one.step === other.step &&
    STEPS.every((step) => one.candidates[step] === other.candidates[step])
  );
}

export interface Identity {
  /** The base name given to exec. */
  readonly program: string;
  /** For a script whose first line names env: the base name of what env ran. */
  readonly interpreter?: string;
  readonly uid: number;
  readonly gid: number;
  readonly euid: number;
  readonly egid: number;
}

export interface Subject extends Identity {
  readonly pid: number;
  /** 0 when the session's leader is outside the daemon's PID namespace. */
  readonly sessionId: number;
  /** Runs a setuid, setgid or file-capability program. */
  readonly privileged: boolean;
  /**
   * An elevation is an exec of such a program, and the kernel numbers each. This is the latest in
   * the process's ancestry, its own included; 0 when there was none.
   */
  readonly elevationId: number;
  /** The daemon, what the daemon starts, or the host's PID 1. */
  readonly exempt: boolean;
}

/** What precedence needs to know of a clock. */
export interface ClockTraits {
  /** Wins its step and gives the real time, as an `orig` rule does. */
  readonly real: boolean;
  /** Comes from a rule with INHERIT. */
  readonly inherit: boolean;
  /** 0 reaches every process; any other user's clock reaches only that user's. */
  readonly ownerUid: number;
  /** That of the process that set it: a user's clock does not pass a later elevation. */
  readonly elevationId: number;
}

/** A rule as precedence sees it; null stands for `*`. */
export interface RulePattern {
  readonly program: string | null;
  readonly uid: number | null;
  readonly gid: number | null;
  readonly euid: number | null;
  readonly egid: number | null;
  readonly always: boolean;
}

export interface CompiledRule extends RulePattern {
  readonly clockId: ClockId;
}

export interface Tables {
  readonly criteria: Criteria;
  readonly allowSetuid: boolean;
  readonly rules: readonly CompiledRule[];
  readonly clocks: ReadonlyMap<ClockId, ClockTraits>;
}

/** The name under which the command starts the daemon's Node. */
export const DAEMON_PROGRAM = 'hourglassd';

/** On a private clock these would drag the real clock after it, or hold up the gate itself. */
export const PROTECTED_PROGRAMS: readonly string[] = [
  'chronyd',
  'ntpd',
  'ntpdate',
  'openntpd',
  'phc2sys',
  'ptp4l',
  'systemd-timesyncd',
  DAEMON_PROGRAM,
  GATE_PROGRAM,
];

export function isProtected(subject: Pick<Subject, 'exempt' | 'program' | 'interpreter'>): boolean {
  return subject.exempt || PROTECTED_PROGRAMS.includes(subject.interpreter ?? subject.program);
}

export function nameMatches(ruleName: string, program: string): boolean {
  if (!program.startsWith(ruleName)) return false;
  return program.length === ruleName.length || [...ruleName].length === SHORT_NAME_LENGTH;
}

export function ruleMatches(rule: RulePattern, who: Identity): boolean {
  return (
    (rule.uid === null || rule.uid === who.uid) &&
    (rule.gid === null || rule.gid === who.gid) &&
    (rule.euid === null || rule.euid === who.euid) &&
    (rule.egid === null || rule.egid === who.egid) &&
    (rule.program === null ||
      nameMatches(rule.program, who.program) ||
      (who.interpreter !== undefined && nameMatches(rule.program, who.interpreter)))
  );
}

/** The first matching rule with ALWAYS, and the first without. */
export function matchRules(
  rules: readonly CompiledRule[],
  who: Identity,
): Pick<Candidates, 'always' | 'rule'> {
  const first = (always: boolean): ClockId =>
    rules.find((rule) => rule.always === always && ruleMatches(rule, who))?.clockId ?? NO_CLOCK;
  return { always: first(true), rule: first(false) };
}

/** The privilege boundary: otherwise anyone could defeat account expiry and sudo's time limits. */
export function mayReach(clock: ClockTraits, subject: Subject, allowSetuid: boolean): boolean {
  if (clock.ownerUid === 0 || allowSetuid) return true;
  return (
    subject.uid === clock.ownerUid &&
    subject.euid === clock.ownerUid &&
    !subject.privileged &&
    subject.elevationId === clock.elevationId
  );
}

/** The first step that is switched on and whose clock exists and may reach the process. */
export function choose(candidates: Candidates, subject: Subject, tables: Tables): Judgement {
  const wins = (step: Step): boolean => {
    const clock = tables.clocks.get(candidates[step]);
    return (
      clock !== undefined &&
      stepIsOn(step, tables.criteria) &&
      mayReach(clock, subject, tables.allowSetuid)
    );
  };
  const step = isProtected(subject) ? undefined : STEPS.find(wins);
  return step === undefined
    ? { ...UNJUDGED, candidates }
    : { candidates, step, clockId: candidates[step] };
}

/** The candidates that a process hands to its children, and to the next program that it runs. */
export function passedOn(judgement: Judgement, tables: Tables): Candidates {
  const { candidates, step, clockId } = judgement;
  if (tables.clocks.get(clockId)?.inherit !== true) return candidates;
  if (step === 'always') return { ...candidates, ialways: clockId };
  if (step === 'rule') return { ...candidates, irule: clockId };
  return candidates;
}

/** What step 4 offers the rest of a session: the leader's clock, when that is a private one. */
export function leaderOffer(leader: Judgement, tables: Tables): ClockId {
  return tables.clocks.get(leader.clockId)?.real === false ? leader.clockId : NO_CLOCK;
}

export interface Surroundings {
  /** The parent's judgement at a fork; otherwise the process's own last one. */
  readonly earlier: Judgement;
  /** The session in which `earlier` was made. */
  readonly earlierSessionId: number;
  /** The session leader's judgement, while the leader lives. */
  readonly leader: Judgement | undefined;
  /** The clock of the nearest attached cgroup. */
  readonly cgroupClockId: ClockId;
}

function sessionCandidate(subject: Subject, around: Surroundings, tables: Tables): ClockId {
  const leads = subject.pid === subject.sessionId;
  if (around.leader !== undefined && !leads) return leaderOffer(around.leader, tables);
  return around.earlierSessionId === subject.sessionId ? around.earlier.candidates.sid : NO_CLOCK;
}

/** Judges a process at a fork, an exec, a change of user or group, or a move between cgroups. */
export function judge(subject: Subject, around: Surroundings, tables: Tables): Judgement {
  const candidates: Candidates = {
    ...passedOn(around.earlier, tables),
    ...matchRules(tables.rules, subject),
    cgroup: around.cgroupClockId,
    sid: sessionCandidate(subject, around, tables),
  };
  return choose(candidates, subject, tables);
}
