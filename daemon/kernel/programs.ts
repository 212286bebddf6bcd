/** Which of the BPF programs suit this kernel. bpf/interface/programs.h sorts them into sets. */

import { existsSync, readFileSync } from 'node:fs';
import { BPF_PROGRAMS } from '../../shared/native-facts';
import { isLockedDown } from './lockdown';
import { isOlderThan, KERNEL_TYPES } from './requirements';

const FUNCTION_TRACING = '/proc/sys/kernel/ftrace_enabled';
/** From here on, the exit tracepoint fires while a process still has its memory. */
const EARLY_EXIT_KERNEL = '6.16';
/** From here on, a tracepoint program is skipped while another task is preempted inside it. */
const SKIPPING_KERNEL = '7.0';

type ProgramSet = (typeof BPF_PROGRAMS)[number]['set'];

/** A kernel has one of these names for it, or no io_uring. */
const RING_TRACEPOINTS: readonly { name: string; set: ProgramSet }[] = [
  { name: 'btf_trace_io_uring_submit_req', set: 'rings' },
  { name: 'btf_trace_io_uring_submit_sqe', set: 'old-rings' },
];

function programsOf(sets: readonly ProgramSet[]): string[] {
  return BPF_PROGRAMS.filter(({ set }) => sets.includes(set)).map(({ name }) => name);
}

export interface Attempt {
  readonly programs: readonly string[];
  readonly mayWriteUser: boolean;
  readonly signalsAnyTask: boolean;
}

export function skipsTracepoints(): boolean {
  return !isOlderThan(SKIPPING_KERNEL);
}

/** Each way to go on with these extras, and then without them. */
function optionally(ways: readonly ProgramSet[][], extras: readonly ProgramSet[]): ProgramSet[][] {
  return ways.flatMap((way) => (extras.length > 0 ? [[...way, ...extras], way] : [way]));
}

/** Best first. Whether a kernel allows the extras shows only by trying. */
export function attempts(): Attempt[] {
  const types = readFileSync(KERNEL_TYPES);
  const has = (name: string): boolean => types.includes(`\0${name}\0`);
  const beforeExec = has('btf_trace_sched_prepare_exec');
  const needed: ProgramSet[] = ['everywhere', skipsTracepoints() ? 'with-skips' : 'without-skips'];
  if (beforeExec) needed.push('before-exec');
  needed.push(has('btf_trace_sock_send_length') ? 'sockets' : 'old-sockets');
  const lsmHook: ProgramSet[] = has('bpf_lsm_bprm_committed_creds') ? ['lsm'] : [];
  const oldHooks: ProgramSet[] = beforeExec ? ['old-exit'] : ['old-exit', 'old-exec'];
  const lastCounts = isOlderThan(EARLY_EXIT_KERNEL) ? oldHooks : [];
  const lockedDown = isLockedDown();
  const signalsAnyTask = has('bpf_send_signal_task');
  const timeCalls: ProgramSet[] = !lockedDown && existsSync(FUNCTION_TRACING) ? ['time-calls'] : [];
  const rings = RING_TRACEPOINTS.filter(({ name }) => has(name)).map(({ set }) => set);
  return [rings, lsmHook, lastCounts, timeCalls].reduce(optionally, [needed]).flatMap((sets) =>
    (lockedDown ? [false] : [true, false]).map((mayWriteUser) => ({
      programs: programsOf(sets),
      mayWriteUser,
      signalsAnyTask,
    })),
  );
}
