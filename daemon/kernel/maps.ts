/** The BPF maps, as tables of the control plane's own types. */

import { closeSync, readSync } from 'node:fs';
import { constants } from 'node:os';
import { MAX_CLOCKS, MAX_RULES } from '../../shared/native-facts';
import { NO_CLOCK, type ClockId, type CompiledRule } from '../../shared/precedence';
import { Refusal } from '../../shared/refusal';
import type { KernelClock } from '../clocks/clock';
import type { KernelTimeline, TimelineId } from '../clocks/timelines';
import { checked, libbpf, Mapping } from '../host/native';
import type { Assignment, KernelProcess } from '../processes/process';
import { decodeProcess } from './decode';
import { encodeClock, encodeAssignments, encodeRule, encodeTimeline, type Place } from './encode';
import { hg_clock, hg_process, hg_rule, hg_shared, KEEPERS } from './layouts';
import type { Handles } from './loader';

const TRACE_ITER = 28;
const RECORDS_PER_READ = 256;
const { ENOENT, E2BIG } = constants.errno;

type SharedField = keyof typeof hg_shared.at;
type Keeper = (typeof KEEPERS)[number];

function words(values: readonly number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

export class Maps {
  private readonly bpf = libbpf();
  private readonly sharedPage: Mapping;
  private readonly ruleBanks: Mapping;
  private readonly listLink: number;
  private readonly logLink: number;
  private readonly listBytes = Buffer.alloc(RECORDS_PER_READ * hg_process.bytes);

  constructor(private readonly handles: Handles) {
    this.sharedPage = new Mapping(this.fd('shared'), 0, hg_shared.bytes, 'write');
    this.ruleBanks = new Mapping(this.fd('rules'), 0, 2 * MAX_RULES * hg_rule.bytes, 'write');
    this.listLink = this.prepareWalk('list_processes');
    this.logLink = this.prepareWalk('collect_logs');
    // A daemon may have been killed during a listing, and its assignments would fit a PID's later holder.
    this.remove('assignments', this.wordKeys('assignments'));
    this.noteAttachedCgroups();
  }

  /** The settings and totals, laid out as `hg_shared`. */
  get shared(): Buffer {
    return this.sharedPage.bytes;
  }

  fd(name: string): number {
    const fd = this.handles.get(name);
    if (fd === undefined) throw new Error(`the BPF object has no ${name}`);
    return fd;
  }

  get(field: SharedField): number {
    return this.shared.readUInt32LE(hg_shared.at[field]);
  }

  /** In one store, since BPF may be reading it. */
  set(field: SharedField, value: number | boolean): void {
    const { buffer, byteOffset } = this.shared;
    Atomics.store(new Uint32Array(buffer, byteOffset + hg_shared.at[field], 1), 0, Number(value));
  }

  /** Its PID, or 0 once it has ended. */
  keeper(keeper: Keeper): number {
    return this.shared.readUInt32LE(hg_shared.at.keepers + 4 * KEEPERS.indexOf(keeper));
  }

  clockIds(): ClockId[] {
    return this.wordKeys('clocks');
  }

  timelineIds(): TimelineId[] {
    return this.wordKeys('timelines');
  }

  cgroupIds(): bigint[] {
    return Array.from(this.keys('cgroup_clocks', 8), (key) => key.readBigUInt64LE());
  }

  putClocks(clocks: readonly KernelClock[], placeOf: (clock: KernelClock) => Place): void {
    const ids = clocks.map((clock) => clock.id);
    // The daemon's own monotonic time may have been warped before it was known as the daemon.
    const writtenNs = this.shared.readBigUInt64LE(hg_shared.at.update_began_ns);
    const values = clocks.map((clock) => encodeClock(clock, placeOf(clock), writtenNs));
    this.update('clocks', ids, Buffer.concat(values));
  }

  /** Laid out as `hg_clock`. */
  clockEntry(id: ClockId): Buffer | undefined {
    const entry = Buffer.alloc(hg_clock.bytes);
    return this.bpf.bpf_map_lookup_elem(this.fd('clocks'), words([id]), entry) ? undefined : entry;
  }

  deleteClocks(ids: readonly ClockId[]): void {
    this.remove('clocks', ids);
  }

  /** Includes any that an earlier daemon left. */
  deleteAllClocks(): void {
    const [ids, values] = [Buffer.alloc(4 * MAX_CLOCKS), Buffer.alloc(MAX_CLOCKS * hg_clock.bytes)];
    const [fd, count] = [this.fd('clocks'), words([MAX_CLOCKS])];
    this.bpf.bpf_map_lookup_and_delete_batch(fd, null, words([0]), ids, values, count, null);
  }

  putTimelines(timelines: readonly KernelTimeline[]): void {
    const ids = timelines.map((timeline) => timeline.id);
    this.update('timelines', ids, Buffer.concat(timelines.map(encodeTimeline)));
  }

  deleteTimelines(ids: readonly TimelineId[]): void {
    this.remove('timelines', ids);
  }

  setRules(rules: readonly CompiledRule[]): void {
    if (rules.length > MAX_RULES) throw new Error(`more than ${MAX_RULES} rules`);
    const bank = 1 - this.get('rule_bank');
    const bankBytes = MAX_RULES * hg_rule.bytes;
    const bytes = this.ruleBanks.bytes.subarray(bank * bankBytes, (bank + 1) * bankBytes);
    // The kernel reads up to the first blank rule, and the bank still holds the load before last.
    bytes.fill(0).set(Buffer.concat(rules.map(encodeRule)));
    this.set('rule_bank', bank);
  }

  setCgroupClock(cgroupId: bigint, clockId: ClockId): void {
    const [fd, key] = [this.fd('cgroup_clocks'), Buffer.from(BigUint64Array.of(cgroupId).buffer)];
    const result =
      clockId === NO_CLOCK
        ? this.bpf.bpf_map_delete_elem(fd, key)
        : this.bpf.bpf_map_update_elem(fd, key, words([clockId]), 0);
    if (result === -E2BIG) {
      throw new Refusal('too-many-cgroups', 'too many cgroups have a clock', 'detach some first');
    }
    if (result !== -ENOENT) checked(result, "change a cgroup's clock");
    this.noteAttachedCgroups();
  }

  lookUp(pid: number): KernelProcess | undefined {
    const record = Buffer.alloc(hg_process.bytes);
    const missing = this.bpf.bpf_map_lookup_elem(this.fd('processes'), words([pid]), record);
    return missing ? undefined : decodeProcess(record, 0);
  }

  /** Walks over every process, and carries out the assignments on the way. */
  listProcesses(assignments: readonly Assignment[]): KernelProcess[] {
    const pids = assignments.map((assignment) => assignment.pid);
    try {
      this.update('assignments', pids, encodeAssignments(assignments));
      return this.readList();
    } finally {
      this.remove('assignments', pids);
    }
  }

  /** Turns the calls that processes have logged in their own memory into events. */
  collectLogs(): void {
    const reader = checked(this.bpf.bpf_iter_create(this.logLink), 'collect the logged calls');
    try {
      readSync(reader, this.listBytes);
    } finally {
      closeSync(reader);
    }
  }

  close(): void {
    this.sharedPage.release();
    this.ruleBanks.release();
    for (const fd of [this.listLink, this.logLink, ...this.handles.values()]) closeSync(fd);
  }

  private prepareWalk(program: string): number {
    const link = this.bpf.bpf_link_create(this.fd(program), 0, TRACE_ITER, null);
    return checked(link, 'prepare a walk over the processes');
  }

  private readList(): KernelProcess[] {
    const reader = checked(this.bpf.bpf_iter_create(this.listLink), 'list the processes');
    const bytes = this.listBytes;
    // Each thread of a process whose leader has ended stands for it, so one may come up twice.
    const found = new Map<number, KernelProcess>();
    try {
      for (
        let filled = 0, got;
        (got = readSync(reader, bytes, filled, bytes.length - filled, null));
      ) {
        let start = 0;
        for (filled += got; start + hg_process.bytes <= filled; start += hg_process.bytes) {
          const record = decodeProcess(bytes, start);
          found.set(record.pid, record);
        }
        filled = bytes.copy(bytes, 0, start, filled);
      }
    } finally {
      closeSync(reader);
    }
    return [...found.values()];
  }

  /** Spares every judgement the walk up its cgroups while none is attached. */
  private noteAttachedCgroups(): void {
    this.set('attached_cgroups', !this.keys('cgroup_clocks', 8).next().done);
  }

  private *keys(map: string, keyBytes: number): Generator<Buffer, void> {
    for (let key: Buffer | null = null; ;) {
      const next = Buffer.alloc(keyBytes);
      const result = this.bpf.bpf_map_get_next_key(this.fd(map), key, next);
      if (result === -ENOENT) return;
      checked(result, `list the kernel's ${map}`);
      yield (key = next);
    }
  }

  private wordKeys(map: string): number[] {
    return Array.from(this.keys(map, 4), (key) => key.readUInt32LE());
  }

  private update(map: string, keys: readonly number[], values: Buffer): void {
    if (keys.length === 0) return;
    const count = words([keys.length]);
    const result = this.bpf.bpf_map_update_batch(this.fd(map), words(keys), values, count, null);
    checked(result, `update the kernel's ${map}`);
  }

  /** A batch stops at a key that is missing, and says how far it got. */
  private remove(map: string, keys: readonly number[]): void {
    for (let rest = words(keys); rest.length > 0;) {
      const count = words([rest.length / 4]);
      const result = this.bpf.bpf_map_delete_batch(this.fd(map), rest, count, null);
      if (result !== -ENOENT) checked(result, `delete from the kernel's ${map}`);
      rest = rest.subarray(4 * (count.readUInt32LE() + 1));
    }
  }
}
