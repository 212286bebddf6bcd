/** Each fault's cause and mend, in words. */

import type { Fault } from '../processes/process';

const WATCHED = 'BPF corrects its raw time reads, but not its deadlines';

const FAULTS: Readonly<Record<Fault, readonly [cause: string, mend: string]>> = {
  'no-vdso': ['it has no vDSO', 'boot without vdso=0, or start it on its clock'],
  'unknown-vdso': [
    "its vDSO's layout is not one that the runtime fits",
    'report it with the output of "hourglass doctor"',
  ],
  'write-refused': [
    'the kernel refused the write to its memory',
    "check its limits on address space and descriptors, and the security module's log",
  ],
  'gate-late': [
    'it started, or made a call, before the gate had served it',
    'set its clock again, or start it anew',
  ],
  traced: [
    'another tracer holds it, and the gate needs ptrace to give it its time',
    'end the tracer and set the clock again, or start both on the clock',
  ],
  'shared-memory': [
    'it shares its memory with a process on another clock',
    'give both the same clock',
  ],
  filtered: [
    'the gate may not suspend its seccomp filter',
    'run the daemon outside any filter, on a kernel with CONFIG_CHECKPOINT_RESTORE',
  ],
  'other-runtime': ['it still carries the code of another version of HourGlass', 'start it anew'],
  'unseen-ring': [
    'a timeout or a statx that it gave to io_uring has not followed its clock',
    'start it on its clock, without SQPOLL or a linked statx, or turn off its use of io_uring',
  ],
  unrewritten: [
    `some of its system calls could not be rewritten; ${WATCHED}`,
    'rebuild it so that it makes them through its C library',
  ],
  'self-checking': [
    `it checks its own code, which is left as it is; ${WATCHED}`,
    "use a build without the check, or remove its file's attribute user.hourglass.keep-text",
  ],
  'time-namespace': [
    'its time namespace has offsets, so its sleeps and monotonic clocks are not warped',
    'start it outside that namespace',
  ],
  'unseen-call': [
    'generated code in it has made a time call that stayed on the real clock',
    'have that code call the C library',
  ],
};

/** Completes "It is not fully on its clock: ...". */
export function describeFault(fault: Fault): string {
  const [cause, mend] = FAULTS[fault];
  return `${cause} (${fault}). To mend that, ${mend}`;
}
