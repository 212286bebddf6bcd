/** Clocks, timelines, rules and assignments, as the kernel's maps hold them. */

import { ANY_ID, FILE_MODES, SHORT_NAME_LENGTH } from '../../shared/native-facts';
import { NORMAL_RATE, NS_PER_SECOND, offsetAtEpochNs, type ClockLine } from '../../shared/clock';
import { STEPS, type CompiledRule } from '../../shared/precedence';
import { ID_COLUMNS } from '../../shared/rules/rule';
import type { History } from '../../shared/time/history';
import type { KernelClock } from '../clocks/clock';
import type { KernelTimeline } from '../clocks/timelines';
import type { Assignment } from '../processes/process';
import { CLOCK_FLAGS, LINE_FLAGS, RULE_FLAGS, TIMELINE_FLAGS } from './layouts';
import {
  hg_clock,
  hg_history,
  hg_ids,
  hg_judgement,
  hg_line,
  hg_assignment,
  hg_rule,
  hg_timeline,
} from './layouts';

const FNV_OFFSET = 0xcbf29ce484222325n;
const FNV_PRIME = 0x100000001b3n;

/** FNV-1a, which bpf/name.h computes too. */
export function hash(bytes: Uint8Array): bigint {
  let value = FNV_OFFSET;
  for (const byte of bytes) value = BigInt.asUintN(64, (value ^ BigInt(byte)) * FNV_PRIME);
  return value;
}

function writeLine(out: Buffer, line: ClockLine, fromNs: bigint, warped = false): void {
  const offsetNs = offsetAtEpochNs(line);
  const nanoseconds = ((offsetNs % NS_PER_SECOND) + NS_PER_SECOND) % NS_PER_SECOND;
  out.writeBigInt64LE((offsetNs - nanoseconds) / NS_PER_SECOND, hg_line.at.offset_sec);
  out.writeUInt32LE(Number(nanoseconds), hg_line.at.offset_nsec);
  out.writeUInt32LE(Number(line.rate / NORMAL_RATE), hg_line.at.rate_whole);
  out.writeUInt32LE(Number(line.rate % NORMAL_RATE), hg_line.at.rate_billionths);
  out.writeUInt32LE(warped ? LINE_FLAGS.WARPED : 0, hg_line.at.flags);
  out.writeBigUInt64LE(fromNs, hg_line.at.from_ns);
}

/** Where a history lies among the board's past lines. */
export interface Place {
  readonly first: number;
  readonly count: number;
  /** Blank lines after it, for the leaps of an idle clock. */
  readonly room: number;
}

export function encodeHistory(history: History, room = 0): Buffer {
  const out = Buffer.alloc((history.length + room) * hg_line.bytes);
  history.forEach(({ line, fromNs }, index) => {
    writeLine(out.subarray(index * hg_line.bytes), line, fromNs);
  });
  return out;
}

function writeHistory(out: Buffer, { history, files }: KernelClock, place: Place): void {
  const { at } = hg_history;
  out.writeBigUInt64LE(history[0]?.fromNs ?? 0n, at.born_ns);
  out.writeUInt32LE(place.first, at.first);
  out.writeUInt16LE(place.count, at.count);
  out.writeUInt8(FILE_MODES.indexOf(files), at.files);
}

export function encodeClock(clock: KernelClock, place: Place, writtenNs: bigint): Buffer {
  const out = Buffer.alloc(hg_clock.bytes);
  const { at } = hg_clock;
  const { line, earlierLine, warped, wasWarped = warped } = clock;
  writeLine(out.subarray(at.line), line, earlierLine ? line.anchorNs : 0n, warped);
  writeLine(out.subarray(at.earlier), earlierLine ?? line, 0n, wasWarped);
  writeHistory(out.subarray(at.history), clock, place);
  out.writeBigUInt64LE(writtenNs, at.written_ns);
  const flags = (clock.real ? CLOCK_FLAGS.REAL : 0) | (clock.inherit ? CLOCK_FLAGS.INHERIT : 0);
  out.writeUInt32LE(flags, at.flags);
  out.writeUInt32LE(clock.ownerUid, at.owner_uid);
  out.writeUInt32LE(clock.elevationId, at.elevation_id);
  out.writeUInt32LE(clock.timeline, at.timeline);
  out.writeUInt32LE(place.room, at.leap_room);
  return out;
}

export function encodeTimeline({ rate, fromNs, idle, skip }: KernelTimeline): Buffer {
  const out = Buffer.alloc(hg_timeline.bytes);
  const { at } = hg_timeline;
  out.writeBigUInt64LE(fromNs, at.from_ns);
  out.writeBigUInt64LE(skip?.id ?? 0n, at.skip_id);
  out.writeBigUInt64LE(skip?.seconds ?? 0n, at.skip_sec);
  out.writeUInt32LE(Number(rate / NORMAL_RATE), at.rate_whole);
  out.writeUInt32LE(Number(rate % NORMAL_RATE), at.rate_billionths);
  out.writeUInt32LE(idle ? TIMELINE_FLAGS.IDLE : 0, at.flags);
  return out;
}

export function encodeRule(rule: CompiledRule): Buffer {
  const out = Buffer.alloc(hg_rule.bytes);
  let flags = rule.always ? RULE_FLAGS.ALWAYS : 0;
  if (rule.program !== null) {
    out.writeBigUInt64LE(hash(Buffer.from(rule.program)), hg_rule.at.name_hash);
    flags |= RULE_FLAGS.NAMED;
    if ([...rule.program].length === SHORT_NAME_LENGTH) flags |= RULE_FLAGS.PREFIX;
  }
  for (const id of ID_COLUMNS) {
    out.writeUInt32LE(rule[id] ?? ANY_ID, hg_rule.at.ids + hg_ids.at[id]);
  }
  out.writeUInt32LE(flags, hg_rule.at.flags);
  out.writeUInt32LE(rule.clockId, hg_rule.at.clock_id);
  return out;
}

export function encodeAssignments(assignments: readonly Assignment[]): Buffer {
  const out = Buffer.alloc(assignments.length * hg_assignment.bytes);
  assignments.forEach(({ generation, judgement, elevationId, awaitsProgram }, index) => {
    const entry = index * hg_assignment.bytes;
    const start = entry + hg_assignment.at.judgement;
    out.writeUInt32LE(generation, entry + hg_assignment.at.generation);
    out.writeUInt32LE(elevationId ?? 0, entry + hg_assignment.at.elevation_id);
    out.writeUInt32LE(Number(awaitsProgram), entry + hg_assignment.at.awaits_program);
    STEPS.forEach((step, place) => {
      out.writeUInt32LE(judgement.candidates[step], start + hg_judgement.at.candidates + 4 * place);
    });
    const winner = judgement.step === null ? STEPS.length : STEPS.indexOf(judgement.step);
    out.writeUInt32LE(winner, start + hg_judgement.at.step);
    out.writeUInt32LE(judgement.clockId, start + hg_judgement.at.clock_id);
  });
  return out;
}
