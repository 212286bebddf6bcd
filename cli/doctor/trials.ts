/** Runs the probe on each kind of clock, and says of each call whether it behaved. */

import { type Build, BUILDS, probe, type ProbeLine } from './probe';
import { jsonLines, type ShellResult, SandboxError, type SandboxShell } from './shell';

export interface Trial {
  readonly kind: 'read' | 'wait' | 'retime';
  readonly build: Build;
  readonly call: string;
  /** What went wrong, in words; null when it behaved. */
  readonly failure: string | null;
}

export interface Trials {
  readonly trials: Trial[];
  /** Builds that do not run here even on the real time, with the reason. */
  readonly unrunnable: Map<Build, string>;
}

/** All within a 32-bit time_t. */
const CLOCKS = [
  { name: 'a past clock', method: 'relative', seconds: Date.UTC(2001, 0) / 1000 },
  { name: 'a frozen clock', method: 'absolute', seconds: Date.UTC(2020, 0) / 1000 },
  { name: 'a future clock', method: 'relative', seconds: Date.UTC(2037, 5) / 1000 },
];
type Clock = (typeof CLOCKS)[number];

const WAIT_MS = 100;
const WAIT = `wait --ms ${WAIT_MS}`;
/** Covers a slow host and TAI's lead; a wrong clock is years out. */
const READ_SLACK_SECONDS = 600;

/** Asked in the sandbox, since we may be on a warped clock ourselves. */
async function uptimeMs(shell: SandboxShell): Promise<number> {
  return 1000 * parseFloat((await shell.run('cat /proc/uptime')).lines[0] ?? '0');
}

/** Gives the milliseconds that it took. */
export async function setdate(
  shell: SandboxShell,
  { method, seconds }: Omit<Clock, 'name'>,
): Promise<number> {
  const startMs = await uptimeMs(shell);
  const outcome = await shell.run(`${shell.hourglass} setdate ${method} @${seconds}`);
  if (outcome.status !== 0) throw new SandboxError(outcome.lines.join(' '));
  return (await uptimeMs(shell)) - startMs;
}

function readFailure(
  { call, result, seconds }: ProbeLine,
  clock: Clock,
  before: readonly ProbeLine[],
): string | null {
  if (result !== 'ok') return `fails with ${result}`;
  const monotonic = call.endsWith('_monotonic');
  const expected = monotonic
    ? (before.find((line) => line.call === call)?.seconds ?? 0)
    : clock.seconds;
  if (Math.abs(seconds - expected) < READ_SLACK_SECONDS) return null;
  return monotonic ? 'is altered' : `reads ${new Date(seconds * 1000).toISOString().slice(0, 10)}`;
}

function waitFailure(line: ProbeLine, leastMs: number): string | null {
  if (line.result === 'hung') return 'does not end';
  if (line.result !== 'timeout') return `ends with ${line.result}`;
  if (line.deadlineChanged) return "has the caller's deadline overwritten";
  return line.elapsedMs < leastMs ? 'ends early' : null;
}

/** The calls that work on the real time: one that the kernel lacks is no fault of ours. */
interface WorkingCalls {
  readonly build: Build;
  readonly reads: string[];
  readonly waits: string[];
  /** What they gave there. */
  readonly realLines: ProbeLine[];
}

class TrialRun implements Trials {
  readonly trials: Trial[] = [];
  readonly unrunnable = new Map<Build, string>();

  constructor(private readonly shell: SandboxShell) {}

  async findWorkingCalls(build: Build): Promise<WorkingCalls[]> {
    const outcome = await this.shell.run(`${probe(build)} read && ${probe(build)} ${WAIT}`);
    if (outcome.status !== 0) {
      const ran = outcome.status !== 126 && outcome.status !== 2;
      const reason = ran ? (outcome.lines.at(-1) ?? 'it crashes') : 'this kernel cannot run them';
      this.unrunnable.set(build, reason);
      return [];
    }
    const realLines = jsonLines<ProbeLine>(outcome);
    const giving = (result: string): string[] =>
      realLines.flatMap((line) => (line.result === result ? [line.call] : []));
    return [{ build, reads: giving('ok'), waits: giving('timeout'), realLines }];
  }

  async tryOn(clock: Clock, { build, reads, waits, realLines }: WorkingCalls): Promise<void> {
    const when = `on ${clock.name}`;
    const read = await this.shell.run(`${probe(build)} read`);
    this.record('read', build, reads, read, when, (line) => readFailure(line, clock, realLines));
    const wait = await this.shell.run(`${probe(build)} ${WAIT}`);
    this.record('wait', build, waits, wait, when, (line) => waitFailure(line, WAIT_MS));
  }

  async tryRetiming({ build, waits }: WorkingCalls, setdateMs: number): Promise<void> {
    const calls = waits.filter((call) => !/_(disarm|periodic)$/.test(call));
    const limitMs = Math.round(3000 + 3 * setdateMs);
    const wait = `wait --ms 3600000 --limit ${limitMs} --then announce ${calls.join(' ')}`;
    const move = `read -r _; ${this.shell.hourglass} setdate delta 2 hours; cat`;
    const outcome = await this.shell.run(`${probe(build)} ${wait} | { ${move}; }`);
    const when = 'when the clock passes its deadline';
    this.record('retime', build, calls, outcome, when, (line) => waitFailure(line, WAIT_MS));
  }

  private record(
    kind: Trial['kind'],
    build: Build,
    calls: readonly string[],
    outcome: ShellResult,
    when: string,
    failureOf: (line: ProbeLine) => string | null,
  ): void {
    const lines = jsonLines<ProbeLine>(outcome);
    for (const call of calls) {
      const line = lines.find((each) => each.call === call);
      const failure = line ? failureOf(line) : `ends its program with status ${outcome.status}`;
      this.trials.push({ kind, build, call, failure: failure && `${failure} ${when}` });
    }
  }
}

export async function runTrials(shell: SandboxShell): Promise<Trials> {
  const run = new TrialRun(shell);
  const builds: WorkingCalls[] = [];
  for (const build of BUILDS) builds.push(...(await run.findWorkingCalls(build)));
  let setdateMs = 0;
  for (const clock of CLOCKS) {
    setdateMs = await setdate(shell, clock);
    for (const working of builds) await run.tryOn(clock, working);
  }
  const retimed = builds.filter(({ build }) => build === 'dynamic' || build === 'i386');
  for (const working of retimed) await run.tryRetiming(working, setdateMs);
  return run;
}
