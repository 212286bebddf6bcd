/** How each form of `<clock>` changes the way in which a clock runs. */

import {
  DEFAULT_FILES,
  NORMAL_RATE,
  NS_PER_MS,
  NS_PER_SECOND,
  REAL_TIME,
} from '../../shared/clock';
import { readClock, withRate, type ClockLine } from '../../shared/clock';
import type { Warning } from '../../shared/protocol/common';
import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { describeDelta } from '../../shared/time/describe';
import { withLine } from '../../shared/time/history';
import { isStopped, timingAfter } from '../../shared/time/readings';
import type { PresentTiming, Timing } from '../../shared/time/readings';
import { advanceClock, resolveClock, type Now } from '../../shared/time/resolve';
import type { ClockSpec, Delta } from '../../shared/time/spec';

export const REAL_TIMING: Timing = {
  state: 'real',
  line: REAL_TIME,
  speed: NORMAL_RATE,
  files: DEFAULT_FILES,
  history: [],
};

/** Time that passes at once. The gate makes each skip once, and knows it by its id. */
export interface Skip {
  readonly id: bigint;
  readonly seconds: bigint;
}

export interface Retiming {
  readonly timing: Timing;
  /** For a change of pace: the line to follow until the new one's anchor. */
  readonly earlierLine?: ClockLine;
  readonly wasWarped?: boolean;
  readonly skip?: Skip;
  readonly warnings: readonly Warning[];
}

/** A retiming, with what the clock read before and when it was worked out. */
export interface TimeChange extends Retiming {
  readonly before: Timing;
  readonly now: Now;
}

export type OwnSpec = Exclude<ClockSpec, { kind: 'named' }>;
export type PaceSpec = Extract<ClockSpec, { kind: 'pause' | 'resume' | 'speed' }>;

export function isPace(spec: ClockSpec): spec is PaceSpec {
  return spec.kind === 'pause' || spec.kind === 'resume' || spec.kind === 'speed';
}

/** The present moment is known to the millisecond, and a file made just before must count as such. */
export function afterPresent({ realNs }: Pick<Now, 'realNs'>): bigint {
  return realNs + NS_PER_MS;
}

/** The clock jumps to another line, and keeps its history. That starts when it leaves the real time. */
export function stepTo(next: PresentTiming, current: Timing, now: Pick<Now, 'realNs'>): Timing {
  const isUnborn = next.state === 'real' && current.history.length === 0;
  const history = isUnborn ? [] : withLine(current.history, next.line, afterPresent(now));
  return { ...next, history };
}

const NOTICE_NS = 50_000_000n;
const NOTICE_PER_PROCESS_NS = 250_000n;

/** The pace changes at one instant, far enough ahead for the gate to have told every process. */
function changePace(spec: PaceSpec, current: Timing, now: Now, processCount: number): Retiming {
  const stopped = isStopped(current);
  const [speed, warp] =
    spec.kind === 'speed' ? [spec.rate, spec.warp] : [current.speed, current.warp];
  if (spec.kind !== 'speed' && stopped === (spec.kind === 'pause')) {
    const message = `The clock is already ${stopped ? 'stopped' : 'running'}.`;
    return { timing: current, warnings: [{ code: 'no-change', message }] };
  }
  if (spec.kind === 'speed' && current.state === 'paused') {
    const message =
      warp === undefined
        ? 'The clock stays paused, and takes the new speed when it is resumed.'
        : 'The clock stays paused, with its sleeps and timeouts, and takes the new warp when it is resumed.';
    return { timing: { ...current, speed, warp }, warnings: [{ code: 'still-paused', message }] };
  }
  const anchorNs = now.realNs + NOTICE_NS + NOTICE_PER_PROCESS_NS * BigInt(processCount);
  const pausing = spec.kind === 'pause';
  const line = withRate(current.line, pausing ? 0n : speed, anchorNs);
  const history = withLine(current.history, line, anchorNs);
  const timing: Timing = {
    ...current,
    state: pausing ? 'paused' : 'running',
    line,
    speed,
    warp,
    history,
  };
  return { timing, earlierLine: current.line, wasWarped: current.warp !== undefined, warnings: [] };
}

/** `processCount` is how many processes read the clock now. */
export function retime(spec: OwnSpec, current: Timing, now: Now, processCount = 0): Retiming {
  const chosen = { ...current, files: spec.files ?? current.files };
  if (isPace(spec)) return changePace(spec, chosen, now, processCount);
  if (spec.kind === 'files' && current.state !== 'real') return { timing: chosen, warnings: [] };
  const { line, notes } = resolveClock(spec, { ...now, current: current.line });
  return { timing: stepTo(timingAfter(spec, line), current, now), warnings: notes };
}

export function advance(current: Timing, delta: Delta, now: Now): Retiming {
  const { line, notes } = advanceClock(current.line, delta, now);
  const state = current.state === 'real' ? 'running' : current.state;
  return { timing: stepTo({ ...current, state, line }, current, now), warnings: notes };
}

/** A hundred years. Programs keep monotonic time in 64 bits of nanoseconds, which hold 292. */
const LONGEST_SKIP_NS = 36_526n * 86_400n * NS_PER_SECOND;

/** An advance that the monotonic clocks make too. */
export function skip(current: Timing, delta: Delta, now: Now): Retiming {
  const advanced = advance(current, delta, now);
  const ns = advanced.timing.line.baseNs - readClock(current.line, now.realNs);
  const subject = `A skip of ${quoted(describeDelta(delta))}`;
  const mend = 'Use "advance", which moves only the date.';
  if (ns < 0n)
    throw new Refusal('backward-skip', `${subject} would turn monotonic time back.`, mend);
  if (ns > LONGEST_SKIP_NS) {
    throw new Refusal(
      'out-of-range',
      `${subject} is over 100 years, and could overflow monotonic time.`,
      mend,
    );
  }
  // No two skips share an id, since a commit lasts until `afterPresent`.
  return { ...advanced, skip: { id: now.realNs, seconds: ns / NS_PER_SECOND } };
}
