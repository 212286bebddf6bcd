import type { Fault } from '../kernel/types';

/** Each completes "It is not fully on its clock: ...". */
export const FAULT_CAUSES: Readonly<Record<Fault, string>> = {
  'no-vdso': 'it has no vDSO',
  'unknown-vdso': "its vDSO's layout is not one that the shim fits",
  'write-refused': 'the kernel refused the write to its vDSO',
  'gate-late': 'it started, or made a call, before the gate had served it',
  traced: 'another tracer holds it, and the gate needs ptrace to give it its time',
  'shared-memory': 'it shares its memory with a process on another clock',
};
