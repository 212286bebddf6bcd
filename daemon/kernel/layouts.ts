/** The structures of bpf/interface/. A test checks each against the compiled object's BTF. */

import { CALLS } from '../../shared/calls';
import {
  INTERPRETER_BYTES,
  KEEPERS,
  MAX_PROTECTED_NAMES,
  NAME_BYTES,
} from '../../shared/native-facts';
import { STEPS } from '../../shared/precedence';

export {
  CLOCK_FLAGS,
  EVENT_KINDS,
  KEEPERS,
  LINE_FLAGS,
  PROCESS_FLAGS,
  RULE_FLAGS,
  RUNTIME_PRESENT,
  TIMELINE_FLAGS,
  WATCHES,
} from '../../shared/native-facts';

export interface Layout<Field extends string = string> {
  readonly at: Readonly<Record<Field, number>>;
  readonly bytes: number;
  readonly alignment: number;
}

type Type = Pick<Layout, 'bytes' | 'alignment'>;

const scalar = (bytes: number): Type => ({ bytes, alignment: bytes });
const [U8, U16, U32, U64] = [scalar(1), scalar(2), scalar(4), scalar(8)];
const array = (type: Type, length: number): Type => ({ ...type, bytes: type.bytes * length });
const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

function struct<Field extends string>(fields: Record<Field, Type>): Layout<Field> {
  const at = {} as Record<Field, number>;
  let end = 0;
  let alignment = 1;
  for (const [name, type] of Object.entries(fields) as [Field, Type][]) {
    at[name] = roundUp(end, type.alignment);
    end = at[name] + type.bytes;
    alignment = Math.max(alignment, type.alignment);
  }
  return { at, bytes: roundUp(end, alignment), alignment };
}

const PER_CALL = array(U64, CALLS.length);

export const hg_line = struct({
  offset_sec: U64,
  offset_nsec: U32,
  rate_whole: U32,
  rate_billionths: U32,
  flags: U32,
  from_ns: U64,
});

export const hg_history = struct({ born_ns: U64, first: U32, count: U16, files: U8, spare: U8 });

export const hg_clock = struct({
  line: hg_line,
  earlier: hg_line,
  history: hg_history,
  written_ns: U64,
  flags: U32,
  owner_uid: U32,
  elevation_id: U32,
  timeline: U32,
  leap_room: U32,
});

export const hg_timeline = struct({
  from_ns: U64,
  skip_id: U64,
  skip_sec: U64,
  rate_whole: U32,
  rate_billionths: U32,
  flags: U32,
});

export const hg_name_hashes = struct({ whole: U64, start: U64 });

export const hg_ids = struct({ uid: U32, gid: U32, euid: U32, egid: U32 });

export const hg_judgement = struct({
  candidates: array(U32, STEPS.length),
  step: U32,
  clock_id: U32,
});

export const hg_process = struct({
  start_ns: U64,
  pid: U32,
  parent_pid: U32,
  session_id: U32,
  judged_session_id: U32,
  ids: hg_ids,
  flags: U32,
  elevation_id: U32,
  generation: U32,
  fault: U32,
  judgement: hg_judgement,
  presence: U32,
  name_hashes: hg_name_hashes,
  interpreter_hashes: hg_name_hashes,
  exec_id: U64,
  image_exec_id: U64,
  vdso: U64,
  random_address: U64,
  execfn_address: U64,
  first_stack: U64,
  entry: U64,
  free_below: U64,
  runtime: U64,
  changed_ns: U64,
  reads_clock_id: U32,
  page: U32,
  track: U32,
  timeline: U32,
  log_start: U32,
  vdso_bytes: U32,
  live_writes: U32,
  awaits_clock: U32,
  hold_id: U32,
  has_ring_timeouts: U32,
  calls: array(PER_CALL, 2),
  baseline: PER_CALL,
  last_seen: PER_CALL,
  name: array(U8, NAME_BYTES),
  interpreter: array(U8, INTERPRETER_BYTES),
});

export const hg_rule = struct({ name_hash: U64, ids: hg_ids, flags: U32, clock_id: U32 });

export const hg_assignment = struct({
  generation: U32,
  judgement: hg_judgement,
  elevation_id: U32,
  awaits_program: U32,
});

export const hg_shared = struct({
  ended_calls: array(PER_CALL, 2),
  lost_process_events: U64,
  lost_call_events: U64,
  untracked: U64,
  holds: U64,
  late_holds: U64,
  visible_stops: U64,
  late_starts: U64,
  unanswered_since_ns: U64,
  keeper_signals: array(U64, KEEPERS.length),
  retime_since_ns: U64,
  update_began_ns: U64,
  gate_name: U64,
  protected_names: array(U64, MAX_PROTECTED_NAMES),
  steps_on: U32,
  allow_setuid: U32,
  observe_all: U32,
  log_altered: U32,
  log_unaltered: U32,
  rule_bank: U32,
  attached_cgroups: U32,
  wanted_watches: U32,
  watches: U32,
  has_changeable_user: U32,
  has_unrewritten_code: U32,
  ids_are_current: U32,
  closing: U32,
  update_is_due: U32,
  listing_reads_counts: U32,
  daemon_pid: U32,
  gate_pid: U32,
  gate_is_real_time: U32,
  writes_need_ptrace: U32,
  keepers: array(U32, KEEPERS.length),
  lsm_is_active: U32,
  gate_beats: U32,
  gate_was_ready: U32,
  depth: U32,
  last_elevation_id: U32,
  last_hold_id: U32,
  cpus: U32,
  tai_sec: U32,
  zero: U32,
});

export const hg_config = struct({
  namespace_inode: U32,
  may_write_user: U32,
  skips_tracepoints: U32,
  signals_any_task: U32,
});

export const hg_process_event = struct({ kind: U64, real_ns: U64, process: hg_process });

export const hg_call_event = struct({
  kind: U64,
  real_ns: U64,
  returned_sec: U64,
  returned_nsec: U32,
  pid: U32,
  uid: U32,
  call: U16,
  altered: U16,
});

export const hg_write_event = struct({
  kind: U64,
  real_ns: U64,
  sec: U64,
  nsec: U32,
  token: U32,
  clock_id: U32,
  pid: U32,
  euid: U32,
  egid: U32,
  is_contained: U8,
  is_capable: U8,
});
