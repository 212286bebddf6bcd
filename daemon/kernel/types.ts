/** What the control plane may ask of the data plane, and what it hears back. */

import type { Paths } from '../../shared/paths';
import type { ClockId, CompiledRule, Criteria } from '../../shared/precedence';
import type { KernelClock } from '../clocks/clock';
import type { KernelTimeline, TimelineId } from '../clocks/timelines';
import type { CallCounts } from '../processes/calls';
import type { KernelEvent } from '../processes/events';
import type { Assignment, KernelProcess } from '../processes/process';
import type { Leaps } from './leaps';
import type { PinTable } from './pin-table';

export interface Settings {
  readonly criteria: Criteria;
  readonly allowSetuid: boolean;
  /** Gives processes without a clock the runtime too, so that their calls are counted. */
  readonly observeAll: boolean;
  /** Has BPF look at every system call, for those that pass the runtime by. */
  readonly watchCalls: boolean;
  readonly logAltered: boolean;
  readonly logUnaltered: boolean;
}

/** Reading each process's counters is most of a listing's cost. */
export type CountReading = 'exact' | 'stale';

export interface Statistics {
  /** The calls of processes that have ended, since the programs were loaded. */
  readonly endedCalls: CallCounts;
  readonly lostProcessEvents: number;
  readonly lostCallEvents: number;
  /** Processes that found the process map full. */
  readonly untracked: number;
  readonly holds: number;
  /** Holds that ended before the gate had served them. */
  readonly lateHolds: number;
  /** Programs and children that ran before their clock was in place. */
  readonly lateStarts: number;
  /** Holds that a parent could have seen as a stop. */
  readonly visibleStops: number;
  /** File times that were stored without the pin that they needed. */
  readonly refusedPins: number;
}

/** Times that the kernel did not run a hook, for a process of ours or any other. */
export interface Skips {
  readonly all: number;
  /** At most this many were seen by no other hook either. */
  readonly unseenStarts: number;
  readonly unseenCalls: number;
}

/** The routes that this kernel turned out to allow. */
export interface Routes {
  readonly write: 'proc-mem' | 'ptrace';
  /** How a read that passes the runtime by is corrected, while calls are watched. */
  readonly rawReads: 'bpf' | 'ptrace';
  readonly realTimePriority: boolean;
  readonly execHook: 'lsm' | 'tracepoint';
  readonly execCanBeMissed: boolean;
}

export interface KernelHealth {
  readonly statistics: Statistics;
  readonly skips: Skips;
  readonly gate: Routes & { readonly pid: number };
}

export type GateFiles = Pick<Paths, 'gateSocket' | 'board' | 'runtimeFile'>;

export interface DataPlaneOptions {
  /** In folders that only root can write. */
  readonly files: GateFiles;
  /** Called with each batch, in the kernel's order, soon after it happened or from `drain`. */
  readonly onEvents: (events: KernelEvent[]) => void;
  /** The gate died or froze and a new one runs. Starts waited for it. */
  readonly onGateRestarted: (gap: { fromNs: bigint; toNs: bigint; reason: string }) => void;
  /** A clock's history has found no room on the board. */
  readonly onHistoryDropped: (id: ClockId) => void;
  /** One line from the gate or its guard. */
  readonly onGateMessage: (text: string) => void;
}

/** `defer` has the runtime ask again, where it would otherwise tire of waiting. */
export type WriteAnswer = 'grant' | 'refuse' | 'defer';

/** What the tables hold now, an earlier daemon's entries included. */
export interface TableEntries {
  readonly clockIds: ClockId[];
  readonly timelineIds: TimelineId[];
  readonly cgroupIds: bigint[];
}

/** Tables take effect at once for new processes, and at `updateProcesses` for running ones. */
export interface KernelTableWriter {
  setSettings(settings: Settings): Promise<void>;
  /** Adds or changes clocks. Put a clock before anything names it. */
  putClocks(clocks: readonly KernelClock[]): Promise<void>;
  /** A candidate that names a deleted clock finds nothing. */
  deleteClocks(ids: readonly ClockId[]): Promise<void>;
  /** Adds or changes timelines. Put a timeline before a clock names it. */
  putTimelines(timelines: readonly KernelTimeline[]): void;
  /** Whoever is still on one goes on at the normal pace. */
  deleteTimelines(ids: readonly TimelineId[]): void;
  /** Replaces all rules atomically. */
  setRules(rules: readonly CompiledRule[]): Promise<void>;
  /** The id is the inode number of a cgroup v2 folder; NO_CLOCK detaches. */
  setCgroupClock(cgroupId: bigint, clockId: ClockId): void;
}

/** The daemon's own process and its children are exempt from every clock from the start. */
export interface DataPlane extends KernelTableWriter {
  /** True when a gate was already running: its tables and process records are intact. */
  readonly resumed: boolean;
  readonly gatePid: number;
  readonly routes: Routes;
  readonly pins: PinTable;
  readonly leaps: Leaps;
  /** Warns the runtimes that a line may start from this real time on. Null ends the warning. */
  expectChange(fromNs: bigint | null): void;
  /** While the tables change, a new track waits for the others. `updateProcesses` ends that too. */
  expectUpdate(isDue: boolean): void;
  listEntries(): TableEntries;
  /** Every governed process. One that the kernel had not met is recorded as unjudged. */
  listProcesses(counts: CountReading): KernelProcess[];
  /** One governed process as last judged, without a walk over all; counts may lag. */
  lookUp(pid: number): KernelProcess | undefined;
  /** Skips a process whose generation has moved on, and returns the list of processes after. */
  assign(assignments: readonly Assignment[]): KernelProcess[];
  /** Resolves when every running process reads the clock that it is assigned. */
  updateProcesses(): Promise<void>;
  /** The gate begins to watch calls for code that it could not rewrite; this ends that again. */
  watchCallsIf(isNeeded: boolean): Promise<void>;
  /** Answers a `WriteEvent`. An answer can be lost, and the runtime then repeats its ask. */
  answerWrite(token: number, answer: WriteAnswer): void;
  /** Hands all events so far to `onEvents`. */
  drain(): void;
  statistics(): Statistics;
  skips(): Skips;
  /** Returns every process to the real time, ends the gate and frees every BPF object. */
  close(): Promise<void>;
}
