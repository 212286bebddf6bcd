/** Process records and events, as the kernel writes them. */

import { FAULTS, INTERPRETER_BYTES, NAME_BYTES } from '../../shared/native-facts';
import { CALLS, type Call } from '../../shared/calls';
import { NORMAL_RATE, NS_PER_SECOND, readClock } from '../../shared/clock';
import { STEPS, type Judgement } from '../../shared/precedence';
import { recordOf } from '../../shared/records';
import { textFromBytes } from '../../shared/text/printable';
import type { PastLine } from '../../shared/time/history';
import type { CallCounts } from '../processes/calls';
import type { CallEvent, KernelEvent, WriteEvent } from '../processes/events';
import type { KernelProcess } from '../processes/process';
import { EVENT_KINDS, PROCESS_FLAGS, RUNTIME_PRESENT } from './layouts';
import { hg_call_event, hg_ids, hg_judgement, hg_line } from './layouts';
import { hg_process, hg_process_event, hg_write_event } from './layouts';

const FIRST_NON_ASCII = 0x80;

// The decoders spell out their fields, since a loop over the names is far slower.
const CALL_AT = recordOf(CALLS, (_, place) => 8 * place);
const STEP_AT = recordOf(STEPS, (_, place) => 4 * place);

/** Exact up to 2^53, and far quicker than a bigint. */
export function readCount(bytes: Buffer, at: number): number {
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}

function readPerCall(bytes: Buffer, at: number): Record<Call, number> {
  return {
    clock_gettime: readCount(bytes, at + CALL_AT.clock_gettime),
    gettimeofday: readCount(bytes, at + CALL_AT.gettimeofday),
    time: readCount(bytes, at + CALL_AT.time),
  };
}

export function decodeCalls(
  bytes: Buffer,
  at: number,
): Record<keyof CallCounts, Record<Call, number>> {
  return { unaltered: readPerCall(bytes, at), altered: readPerCall(bytes, at + 8 * CALLS.length) };
}

/** Adds what the runtime has counted since the kernel last booked it, as bpf/counts.h does. */
function decodeCounts(bytes: Buffer, start: number): CallCounts {
  const { at } = hg_process;
  const counts = decodeCalls(bytes, start + at.calls);
  if (bytes.readUInt32LE(start + at.presence) !== RUNTIME_PRESENT) return counts;
  const altered = bytes.readUInt32LE(start + at.reads_clock_id) !== 0;
  const baseline = readPerCall(bytes, start + at.baseline);
  const lastSeen = readPerCall(bytes, start + at.last_seen);
  for (const call of CALLS) {
    counts[altered ? 'altered' : 'unaltered'][call] += Math.max(lastSeen[call] - baseline[call], 0);
  }
  return counts;
}

function decodeJudgement(bytes: Buffer, start: number): Judgement {
  const first = start + hg_judgement.at.candidates;
  return {
    candidates: {
      always: bytes.readUInt32LE(first + STEP_AT.always),
      ancestor: bytes.readUInt32LE(first + STEP_AT.ancestor),
      cgroup: bytes.readUInt32LE(first + STEP_AT.cgroup),
      ialways: bytes.readUInt32LE(first + STEP_AT.ialways),
      irule: bytes.readUInt32LE(first + STEP_AT.irule),
      rule: bytes.readUInt32LE(first + STEP_AT.rule),
      sid: bytes.readUInt32LE(first + STEP_AT.sid),
    },
    step: STEPS[bytes.readUInt32LE(start + hg_judgement.at.step)] ?? null,
    clockId: bytes.readUInt32LE(start + hg_judgement.at.clock_id),
  };
}

function decodeName(bytes: Buffer, start: number, most: number): string {
  let end = start;
  let bits = 0;
  for (; end < start + most && bytes[end]; end++) bits |= bytes[end] ?? 0;
  if (bits < FIRST_NON_ASCII) return bytes.toString('latin1', start, end);
  return textFromBytes(bytes.subarray(start, end));
}

export function decodeProcess(bytes: Buffer, start: number): KernelProcess {
  const { at } = hg_process;
  const word = (offset: number): number => bytes.readUInt32LE(start + offset);
  const flags = word(at.flags);
  return {
    pid: word(at.pid),
    startNs: bytes.readBigUInt64LE(start + at.start_ns),
    parentPid: word(at.parent_pid),
    sessionId: word(at.session_id),
    judgedSessionId: word(at.judged_session_id),
    program: decodeName(bytes, start + at.name, NAME_BYTES),
    interpreter: decodeName(bytes, start + at.interpreter, INTERPRETER_BYTES) || undefined,
    uid: word(at.ids + hg_ids.at.uid),
    gid: word(at.ids + hg_ids.at.gid),
    euid: word(at.ids + hg_ids.at.euid),
    egid: word(at.ids + hg_ids.at.egid),
    compat: (flags & PROCESS_FLAGS.COMPAT) !== 0,
    privileged: (flags & PROCESS_FLAGS.PRIVILEGED) !== 0,
    exempt: (flags & (PROCESS_FLAGS.EXEMPT | PROCESS_FLAGS.HOST_INIT)) !== 0,
    elevationId: word(at.elevation_id),
    generation: word(at.generation),
    judgement: decodeJudgement(bytes, start + at.judgement),
    counts: flags & PROCESS_FLAGS.COUNTED ? decodeCounts(bytes, start) : null,
    fault: FAULTS[word(at.fault) - 1] ?? null,
    awaitsProgram: (flags & PROCESS_FLAGS.AWAITS_PROGRAM) !== 0,
    track: word(at.track),
    timeline: word(at.timeline),
  };
}

function decodeCall(bytes: Buffer, start: number): CallEvent {
  const { at } = hg_call_event;
  return {
    kind: 'call',
    realNs: bytes.readBigUInt64LE(start + at.real_ns),
    pid: bytes.readUInt32LE(start + at.pid),
    uid: bytes.readUInt32LE(start + at.uid),
    call: CALLS[bytes.readUInt16LE(start + at.call)] ?? 'clock_gettime',
    altered: bytes.readUInt16LE(start + at.altered) !== 0,
    returnedNs:
      bytes.readBigInt64LE(start + at.returned_sec) * NS_PER_SECOND +
      BigInt(bytes.readUInt32LE(start + at.returned_nsec)),
  };
}

function decodeWrite(bytes: Buffer, start: number, action: WriteEvent['action']): WriteEvent {
  const { at } = hg_write_event;
  const word = (offset: number): number => bytes.readUInt32LE(start + offset);
  return {
    kind: 'write',
    action,
    realNs: bytes.readBigUInt64LE(start + at.real_ns),
    ns: bytes.readBigInt64LE(start + at.sec) * NS_PER_SECOND + BigInt(word(at.nsec)),
    token: word(at.token),
    clockId: word(at.clock_id),
    caller: { pid: word(at.pid), uid: word(at.euid), gid: word(at.egid) },
    contained: bytes.readUInt8(start + at.is_contained) !== 0,
    capable: bytes.readUInt8(start + at.is_capable) !== 0,
  };
}

/** Null for a hold, which only wakes us. */
export function decodeEvent(bytes: Buffer, start: number): KernelEvent | null {
  const kind = EVENT_KINDS[bytes.readUInt32LE(start)];
  switch (kind) {
    case undefined:
    case 'hold':
      return null;
    case 'call':
      return decodeCall(bytes, start);
    case 'fork':
    case 'exec':
    case 'change':
    case 'exit':
    case 'fault': {
      const { at } = hg_process_event;
      const realNs = bytes.readBigUInt64LE(start + at.real_ns);
      return { kind, realNs, process: decodeProcess(bytes, start + at.process) };
    }
    default:
      return decodeWrite(bytes, start, kind);
  }
}

export function decodePastLine(bytes: Buffer, start: number): PastLine {
  const { at } = hg_line;
  const word = (offset: number): bigint => BigInt(bytes.readUInt32LE(start + offset));
  const fromNs = bytes.readBigUInt64LE(start + at.from_ns);
  const rate = word(at.rate_whole) * NORMAL_RATE + word(at.rate_billionths);
  const offsetNs =
    bytes.readBigInt64LE(start + at.offset_sec) * NS_PER_SECOND + word(at.offset_nsec);
  const baseNs = readClock({ baseNs: offsetNs, anchorNs: 0n, rate }, fromNs);
  return { fromNs, line: { baseNs, anchorNs: fromNs, rate } };
}
