/** Tells lockdown by trying: securityfs, which would say so, is not mounted in most containers. */

import { closeSync } from 'node:fs';
import { libbpf } from '../host/native';

const TRACEPOINT_PROGRAM = 5;

/** A program that is never attached, and would call bpf_probe_write_user. */
const INSTRUCTIONS = [
  '7a0af8ff00000000', // *(u64 *)(r10 - 8) = 0
  'b701000000000000', // r1 = 0
  'bfa2000000000000', // r2 = r10
  '07020000f8ffffff', // r2 += -8
  'b703000001000000', // r3 = 1
  '8500000024000000', // call 36
  '9500000000000000', // exit
];

export function isLockedDown(): boolean {
  const code = Buffer.from(INSTRUCTIONS.join(''), 'hex');
  const count = INSTRUCTIONS.length;
  const program = libbpf().bpf_prog_load(TRACEPOINT_PROGRAM, 'hg_trial', 'GPL', code, count, null);
  if (program >= 0) closeSync(program);
  return program < 0;
}
