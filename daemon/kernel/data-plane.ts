/** The data plane: the maps, the event ring and the gate behind one interface. */

import type { Socket } from 'node:net';
import { NS_PER_SECOND } from '../../shared/clock';
import { GATE_PROGRAM } from '../../shared/native-facts';
import { PROTECTED_PROGRAMS, stepIsOn, STEPS } from '../../shared/precedence';
import type { ClockId, CompiledRule } from '../../shared/precedence';
import type { KernelClock } from '../clocks/clock';
import type { KernelTimeline, TimelineId } from '../clocks/timelines';
import type { Assignment, KernelProcess } from '../processes/process';
import { BoardFile } from './board-file';
import { decodeCalls, readCount } from './decode';
import { hash } from './encode';
import { EventRing } from './event-ring';
import { findGate, Gate, startGate } from './gate';
import type { GateConnection } from './gate-connection';
import { readGateLog } from './gate-log';
import { hg_shared, WATCHES } from './layouts';
import { Leaps } from './leaps';
import { loadPrograms, type Loaded } from './loader';
import { Maps } from './maps';
import { PastLines } from './past-lines';
import { PinTable } from './pin-table';
import { skipsTracepoints } from './programs';
import { checkRequirements } from './requirements';
import { countSkips } from './skips';
import type { CountReading, DataPlane, DataPlaneOptions, Routes, Settings } from './types';
import type { Skips, Statistics, TableEntries, WriteAnswer } from './types';
import { Watches } from './watches';

/** A process's log holds 65,536 calls. */
const COLLECT_MS = 50;

class KernelDataPlane implements DataPlane {
  readonly pins: PinTable;
  readonly leaps: Leaps;
  private readonly board: BoardFile;
  private readonly pastLines: PastLines;
  private readonly gate: Gate;
  private readonly gateLog: Socket;
  private readonly events: EventRing;
  private readonly watches: Watches;
  private logTimer: NodeJS.Timeout | undefined;

  constructor(
    readonly resumed: boolean,
    connection: GateConnection,
    private readonly loaded: Loaded,
    private readonly maps: Maps,
    options: DataPlaneOptions,
  ) {
    this.gate = new Gate(connection, loaded, options, () => maps.keeper('guard') !== 0);
    this.board = new BoardFile(options.files.board);
    this.pins = new PinTable(this.board);
    this.leaps = new Leaps(this.board, maps);
    this.leaps.allow();
    this.pastLines = new PastLines(this.board, options.onHistoryDropped);
    if (!resumed) this.board.write('pins_refused', Buffer.alloc(4));
    this.expectChange(null);
    this.watches = new Watches(maps, () => this.gate.command('watch'));
    this.gateLog = readGateLog(maps.fd('log_out'), options.onGateMessage);
    this.events = new EventRing(maps.fd('events'), options.onEvents, () => this.gate.checkAlive());
  }

  get gatePid(): number {
    return this.gate.pid;
  }

  get routes(): Routes {
    const lsmIsActive = this.maps.get('lsm_is_active') !== 0;
    return {
      write: this.maps.get('writes_need_ptrace') ? 'ptrace' : 'proc-mem',
      rawReads: this.loaded.mayWriteUser ? 'bpf' : 'ptrace',
      realTimePriority: this.maps.get('gate_is_real_time') !== 0,
      execHook: lsmIsActive ? 'lsm' : 'tracepoint',
      execCanBeMissed: !lsmIsActive && skipsTracepoints(),
    };
  }

  /** The daemon may have been started by a process on a private clock. */
  async exemptSelf(): Promise<void> {
    this.listProcesses('stale');
    await this.gate.command('self');
  }

  async setSettings(settings: Settings): Promise<void> {
    const stepsOn = STEPS.map((step, bit) => Number(stepIsOn(step, settings.criteria)) << bit);
    await this.watches.noteSettings(settings);
    this.maps.set(
      'steps_on',
      stepsOn.reduce((all, bit) => all | bit),
    );
    this.maps.set('allow_setuid', settings.allowSetuid);
    this.maps.set('observe_all', settings.observeAll);
    this.maps.set('log_altered', settings.logAltered);
    this.maps.set('log_unaltered', settings.logUnaltered);
    if (settings.logAltered || settings.logUnaltered) {
      this.logTimer ??= setInterval(() => this.maps.collectLogs(), COLLECT_MS);
    }
  }

  async putClocks(clocks: readonly KernelClock[]): Promise<void> {
    await this.watches.noteClocks(clocks);
    this.maps.putClocks(clocks, (clock) => this.pastLines.place(clock));
  }

  async deleteClocks(ids: readonly ClockId[]): Promise<void> {
    this.maps.deleteClocks(ids);
    for (const id of ids) this.pastLines.forget(id);
    await this.watches.noteClocks(ids.map((id) => ({ id, real: true })));
  }

  putTimelines(timelines: readonly KernelTimeline[]): void {
    this.maps.putTimelines(timelines);
  }

  deleteTimelines(ids: readonly TimelineId[]): void {
    this.maps.deleteTimelines(ids);
  }

  expectUpdate(isDue: boolean): void {
    this.maps.set('update_is_due', isDue);
  }

  expectChange(fromNs: bigint | null): void {
    const seconds = Uint32Array.of(Number((fromNs ?? 0n) / NS_PER_SECOND));
    this.board.write('changing_sec', Buffer.from(seconds.buffer));
  }

  listEntries(): TableEntries {
    const { maps } = this;
    return {
      clockIds: maps.clockIds(),
      timelineIds: maps.timelineIds(),
      cgroupIds: maps.cgroupIds(),
    };
  }

  async setRules(rules: readonly CompiledRule[]): Promise<void> {
    await this.watches.noteRules(rules);
    this.maps.setRules(rules);
  }

  setCgroupClock(cgroupId: bigint, clockId: ClockId): void {
    this.maps.setCgroupClock(cgroupId, clockId);
  }

  listProcesses(counts: CountReading): KernelProcess[] {
    return this.list([], counts);
  }

  lookUp(pid: number): KernelProcess | undefined {
    return this.maps.lookUp(pid);
  }

  assign(assignments: readonly Assignment[]): KernelProcess[] {
    return this.list(assignments, 'stale');
  }

  async updateProcesses(): Promise<void> {
    await this.gate.command('update');
    this.pastLines.freeSpares();
    await this.watches.dropIdle();
    if (!this.maps.get('log_altered') && !this.maps.get('log_unaltered')) this.stopCollecting();
  }

  watchCallsIf(isNeeded: boolean): Promise<void> {
    return this.watches.noteUnrewrittenCode(isNeeded);
  }

  answerWrite(token: number, answer: WriteAnswer): void {
    this.gate.tell(answer, token);
  }

  drain(): void {
    if (this.logTimer !== undefined) this.maps.collectLogs();
    this.events.drain();
  }

  statistics(): Statistics {
    const { shared } = this.maps;
    const { at } = hg_shared;
    return {
      endedCalls: decodeCalls(shared, at.ended_calls),
      lostProcessEvents: readCount(shared, at.lost_process_events),
      lostCallEvents: readCount(shared, at.lost_call_events),
      untracked: readCount(shared, at.untracked),
      holds: readCount(shared, at.holds),
      lateHolds: readCount(shared, at.late_holds),
      lateStarts: readCount(shared, at.late_starts),
      visibleStops: readCount(shared, at.visible_stops),
      refusedPins: this.board.read('pins_refused', 4).readUInt32LE(),
    };
  }

  skips(): Skips {
    return countSkips(this.loaded.handles, this.routes.execHook === 'lsm');
  }

  async close(): Promise<void> {
    try {
      this.maps.set('closing', true);
      this.maps.set('observe_all', false);
      this.maps.set('log_unaltered', false);
      this.stopCollecting();
      this.expectUpdate(true);
      this.maps.deleteAllClocks();
      this.maps.deleteTimelines(this.maps.timelineIds());
      // A child forked during the first pass may have copied a runtime that was not yet reset.
      for (let pass = 0; pass < 2; pass++) {
        this.listProcesses('stale');
        await this.gate.command('update');
      }
    } finally {
      await this.gate.end();
      this.gateLog.destroy();
      await this.events.close();
      this.maps.close();
      this.board.close();
    }
  }

  private list(assignments: readonly Assignment[], counts: CountReading): KernelProcess[] {
    const watching = this.maps.get('watches') & WATCHES.IDS;
    this.maps.set('listing_reads_counts', counts === 'exact');
    const processes = this.maps.listProcesses(assignments);
    this.maps.set('ids_are_current', watching);
    return processes;
  }

  private stopCollecting(): void {
    if (this.logTimer !== undefined) this.maps.collectLogs();
    clearInterval(this.logTimer);
    this.logTimer = undefined;
  }
}

function introduceDaemon(maps: Maps): void {
  const writeName = (name: string, at: number): void => {
    maps.shared.writeBigUInt64LE(hash(Buffer.from(name)), at);
  };
  writeName(GATE_PROGRAM, hg_shared.at.gate_name);
  PROTECTED_PROGRAMS.forEach((name, index) => {
    writeName(name, hg_shared.at.protected_names + 8 * index);
  });
  maps.set('daemon_pid', process.pid);
  maps.set('closing', false);
}

export async function openDataPlane(options: DataPlaneOptions): Promise<DataPlane> {
  checkRequirements();
  const [found, loaded] = (await findGate(options.files.gateSocket)) ?? [null, loadPrograms()];
  const maps = new Maps(loaded.handles);
  introduceDaemon(maps);
  let connection: GateConnection;
  try {
    connection = found ?? (await startGate(options.files, loaded));
  } catch (error) {
    maps.close();
    throw error;
  }
  const plane = new KernelDataPlane(found !== null, connection, loaded, maps, options);
  await plane.exemptSelf();
  return plane;
}
