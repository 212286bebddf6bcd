/** Which of the BPF programs suit this kernel. */

import { existsSync, readFileSync } from 'node:fs';
import { isLockedDown } from './lockdown';
import { isOlderThan, KERNEL_TYPES } from './requirements';

const FUNCTION_TRACING = '/proc/sys/kernel/ftrace_enabled';
/** From here on, the exit tracepoint fires while a process still has its memory. */
const EARLY_EXIT_KERNEL = '6.16';
/** From here on, a tracepoint program is skipped while another task is preempted inside it. */
const SKIPPING_KERNEL = '7.0';

/** The copies of a program in bpf/exec.h, which are numbered from 2. */
function standIns(name: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => `${name}_${index + 2}`);
}

const EVERYWHERE = [
  ...[
    'anchor_scope',
    'enlist',
    'take_note',
    'list_processes',
    'inspect',
    'find_outdated',
    'find_retimed',
  ],
  ...['list_timers', 'collect_logs'],
  ...['on_exec', 'wake_gate_1', 'on_cgroup_move', 'on_exit', 'on_keeper_exit'],
  ...['on_bell', 'on_first_instruction', 'on_new_ids', 'on_call', 'on_return'],
];
const WITHOUT_SKIPS = ['on_fork'];
export const EXEC_STAND_INS = standIns('on_exec', 7);
const WITH_SKIPS = [
  ...['on_new_task', 'on_free', 'on_keeper_exit_2', ...EXEC_STAND_INS],
  ...standIns('wake_gate', 5),
];
const TIME_CALLS = [
  ...['after_clock_gettime', 'after_gettimeofday', 'after_time'],
  ...['before_futex', 'before_clock_nanosleep'],
];
const OPTIONAL = ['on_new_program', 'before_exec', 'before_exec_old', 'before_exit_old'];

export const ALL_PROGRAMS = [
  ...EVERYWHERE,
  ...WITHOUT_SKIPS,
  ...WITH_SKIPS,
  ...OPTIONAL,
  ...TIME_CALLS,
];

export interface Attempt {
  readonly programs: readonly string[];
  readonly mayWriteUser: boolean;
  readonly signalsAnyTask: boolean;
}

export function skipsTracepoints(): boolean {
  return !isOlderThan(SKIPPING_KERNEL);
}

/** Each way to go on with these programs, and then without them. */
function optionally(sets: readonly string[][], programs: readonly string[]): string[][] {
  return sets.flatMap((set) => (programs.length > 0 ? [[...set, ...programs], set] : [set]));
}

/** Best first. Whether a kernel allows the extras shows only by trying. */
export function attempts(): Attempt[] {
  const types = readFileSync(KERNEL_TYPES);
  const has = (name: string): boolean => types.includes(`\0${name}\0`);
  const beforeExec = has('btf_trace_sched_prepare_exec');
  const needed = [
    ...EVERYWHERE,
    ...(skipsTracepoints() ? WITH_SKIPS : WITHOUT_SKIPS),
    ...(beforeExec ? ['before_exec'] : []),
  ];
  const lsmHook = has('bpf_lsm_bprm_committed_creds') ? ['on_new_program'] : [];
  const lastCounts = isOlderThan(EARLY_EXIT_KERNEL)
    ? ['before_exit_old', ...(beforeExec ? [] : ['before_exec_old'])]
    : [];
  const lockedDown = isLockedDown();
  const signalsAnyTask = has('bpf_send_signal_task');
  const timeCalls = !lockedDown && existsSync(FUNCTION_TRACING) ? TIME_CALLS : [];
  return [lsmHook, lastCounts, timeCalls].reduce(optionally, [needed]).flatMap((programs) =>
    (lockedDown ? [false] : [true, false]).map((mayWriteUser) => ({
      programs,
      mayWriteUser,
      signalsAnyTask,
    })),
  );
}
