/** Turns the trials in a sandbox into findings. */

import { release } from 'node:os';
import type { StatusReport } from '../../shared/protocol/control';
import type { DoctorReport, Finding } from '../json/doctor';
import type { Build } from './probe';
import { securityFile } from './security';
import { jsonLines, SandboxError, SandboxShell } from './shell';
import { execHookFinding, tryParallelStarts } from './starts';
import { runTrials, type Trial, type Trials } from './trials';

type Gate = NonNullable<StatusReport['gate']>;

interface Check {
  readonly check: string;
  readonly title: string;
  readonly builds: readonly Build[];
  readonly kinds: readonly Trial['kind'][];
  readonly calls?: RegExp;
  readonly route?: (gate: Gate) => string;
}

const NATIVE: readonly Build[] = ['dynamic', 'static'];
const LIBRARY_READS = /^(?!raw_|.*_alarm|.*_monotonic)/;

function reads(check: string, title: string, calls: RegExp, more: Partial<Check> = {}): Check {
  return { check, title, builds: NATIVE, kinds: ['read'], calls, ...more };
}

function waits(check: string, title: string, calls: RegExp): Check {
  return { check, title, builds: NATIVE, kinds: ['wait'], calls };
}

function everything(check: string, title: string, build: Build): Check {
  return { check, title, builds: [build], kinds: ['read', 'wait', 'retime'] };
}

const vdsoRoute = ({ write }: Gate): string =>
  `vDSO, written through ${write === 'ptrace' ? 'ptrace' : '/proc/PID/mem'}`;

const CHECKS: readonly Check[] = [
  reads('reads', 'Time reads, dynamic programs', LIBRARY_READS, {
    builds: ['dynamic'],
    route: vdsoRoute,
  }),
  reads('static-reads', 'Time reads, static programs', LIBRARY_READS, {
    builds: ['static'],
    route: vdsoRoute,
  }),
  reads('raw-reads', 'Time reads by raw system call', /^raw_(?!.*_monotonic)|_alarm/),
  reads('monotonic', 'Monotonic clock left alone', /_monotonic/),
  waits('futex-waits', 'Futex waits (pthread, semaphores)', /^(pthread|sem|futex)_/),
  waits('sleeps', 'clock_nanosleep', /^clock_nanosleep/),
  waits('timerfd', 'timerfd', /^timerfd_/),
  waits('posix-timers', 'POSIX timers', /^timer_/),
  waits('message-queues', 'Message queues', /^mq_/),
  { check: 'retiming', title: 'Waits follow a change of clock', builds: NATIVE, kinds: ['retime'] },
  everything('i386', 'i386 programs, 32-bit time_t', 'i386'),
  everything('i386-time64', 'i386 programs, 64-bit time_t', 'i386-time64'),
];

function describeFailures(failed: readonly Trial[]): string {
  const callsByFailure = new Map<string | null, Set<string>>();
  for (const { failure, call } of failed) {
    callsByFailure.set(failure, (callsByFailure.get(failure) ?? new Set<string>()).add(call));
  }
  return [...callsByFailure].map(([what, calls]) => `${[...calls].join(', ')}: ${what}`).join('; ');
}

function findingOf(wanted: Check, { trials, unrunnable }: Trials, gate: Gate): Finding {
  const { check, title, builds, kinds, calls, route } = wanted;
  const tried = trials.filter(
    ({ build, kind, call }) =>
      builds.includes(build) && kinds.includes(kind) && (calls?.test(call) ?? true),
  );
  if (tried.length === 0) {
    const reason = builds.map((build) => unrunnable.get(build)).find(Boolean);
    return { check, title, outcome: 'unavailable', reason: reason ?? 'this kernel lacks them' };
  }
  const failed = tried.filter((trial) => trial.failure !== null);
  return failed.length > 0
    ? { check, title, outcome: 'not-covered', reason: describeFailures(failed) }
    : { check, title, outcome: 'covered', reason: route?.(gate) ?? `${tried.length} trials` };
}

function priorityFinding({ realTimePriority }: Gate): Finding {
  const subject = { check: 'real-time-priority', title: 'Real-time priority for the gate' };
  return realTimePriority
    ? { ...subject, outcome: 'covered', reason: 'SCHED_FIFO' }
    : {
        ...subject,
        outcome: 'unavailable',
        reason: 'refused here, so starts are slower, and parents see more of them stop',
      };
}

async function runChecks(shell: SandboxShell): Promise<Finding[]> {
  const trials = await runTrials(shell);
  const starts = await tryParallelStarts(shell);
  const { lines, status } = await shell.run(`${shell.hourglass} status --json`);
  const gate = status === 0 ? jsonLines<Partial<StatusReport>>({ lines })[0]?.gate : null;
  if (!gate) throw new SandboxError(`HourGlass did not stay enabled: ${lines.join(' ')}`);
  return [
    ...CHECKS.map((check) => findingOf(check, trials, gate)),
    starts,
    execHookFinding(gate, securityFile('lsm')),
    priorityFinding(gate),
  ];
}

async function findInSandbox(): Promise<Finding[]> {
  const subject = { check: 'enable', title: 'Enabling HourGlass' };
  const shell = new SandboxShell();
  try {
    const findings = await runChecks(shell);
    return [{ ...subject, outcome: 'covered', reason: 'BPF programs load' }, ...findings];
  } catch (error) {
    if (!(error instanceof SandboxError)) throw error;
    return [{ ...subject, outcome: 'not-covered', reason: error.message }];
  } finally {
    await shell.close();
  }
}

export async function examineHost(): Promise<DoctorReport> {
  const findings = await findInSandbox();
  return {
    kernel: release(),
    lockdown: /\[(\w+)\]/.exec(securityFile('lockdown') ?? '')?.[1] ?? null,
    usable: findings.some(({ check, outcome }) => check === 'reads' && outcome === 'covered'),
    complete: findings.every(({ outcome }) => outcome !== 'not-covered'),
    findings,
  };
}
