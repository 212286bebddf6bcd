/** What the control plane may ask of the data plane, and what it hears back. */

import type { Call } from '../../shared/calls';
import type { ClockLine } from '../../shared/clock';
import type { FAULTS } from '../../shared/native-facts';
import type { Paths } from '../../shared/paths';
import type {
  ClockId,
  ClockTraits,
  CompiledRule,
  Criteria,
  Judgement,
  Subject,
} from '../../shared/precedence';

export interface CallCounts {
  readonly altered: Readonly<Record<Call, number>>;
  readonly unaltered: Readonly<Record<Call, number>>;
}

/** Why a process does not have all of the clock that it should. */
export type Fault = (typeof FAULTS)[number];

export interface KernelProcess extends Subject {
  /** Since boot. A process is its PID plus this. */
  readonly startNs: bigint;
  /** The current parent; 0 when that is outside the namespace. */
  readonly parentPid: number;
  /** It runs a 32-bit program. */
  readonly compat: boolean;
  readonly judgement: Judgement;
  /** The session in which the judgement was made; `setsid` changes `sessionId` without one. */
  readonly judgedSessionId: number;
  /** Grows with every judgement, so that a stale assignment can be refused; 0 before the first. */
  readonly generation: number;
  /** Null for a process that is left untouched. Exact in an exact listing and in an exit event. */
  readonly counts: CallCounts | null;
  readonly fault: Fault | null;
}

export function hasUnrewrittenCode({ fault, judgement }: KernelProcess): boolean {
  return judgement.step !== null && (fault === 'unrewritten' || fault === 'self-checking');
}

export interface ProcessEvent {
  /** `change` is a new user, group or cgroup; `fault` carries no new judgement. */
  readonly kind: 'fork' | 'exec' | 'change' | 'exit' | 'fault';
  readonly realNs: bigint;
  /** After the event. At a fork, `parentPid` is the process that called it. */
  readonly process: KernelProcess;
}

export interface CallEvent {
  readonly kind: 'call';
  readonly realNs: bigint;
  readonly pid: number;
  readonly uid: number;
  readonly call: Call;
  readonly altered: boolean;
  readonly returnedNs: bigint;
}

export type KernelEvent = ProcessEvent | CallEvent;

export interface KernelClock extends ClockTraits {
  readonly id: ClockId;
  readonly line: ClockLine;
  /**
   * Followed until `line.anchorNs`. With an anchor a little ahead, every process changes rate at
   * one instant however long the gate takes to reach it, so the time never jumps.
   */
  readonly earlierLine?: ClockLine;
}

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

export interface Assignment {
  readonly pid: number;
  readonly generation: number;
  readonly judgement: Judgement;
  /** Replaces the process's barrier; 0 or none leaves it. */
  readonly barrier?: number;
}

/** Reading each process's counters is most of a walk's cost. */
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

export type GateFiles = Pick<Paths, 'gateSocket' | 'board' | 'library'>;

export interface DataPlaneOptions {
  /** In folders that only root can write. */
  readonly files: GateFiles;
  /** Called with each batch, in the kernel's order, soon after it happened or from `drain`. */
  readonly onEvents: (events: KernelEvent[]) => void;
  /** The gate died or froze and a new one runs. Starts waited for it. */
  readonly onGateRestarted: (gap: { fromNs: bigint; toNs: bigint; reason: string }) => void;
  /** One line from the gate or its guard. */
  readonly onGateMessage: (text: string) => void;
}

/**
 * Tables take effect at once for new processes, and at `updateProcesses` for running ones. The daemon's own
 * process and its children are exempt from every clock from the start.
 */
export interface DataPlane {
  /** True when a gate was already running: its tables and process records are intact. */
  readonly resumed: boolean;
  readonly gatePid: number;
  readonly routes: Routes;
  setSettings(settings: Settings): Promise<void>;
  /** Adds or changes clocks. Put a clock before anything names it. */
  putClocks(clocks: readonly KernelClock[]): Promise<void>;
  /** A candidate that names a deleted clock finds nothing. */
  deleteClocks(ids: readonly ClockId[]): Promise<void>;
  /** What the tables hold now, an earlier daemon's entries included. */
  listEntries(): { clockIds: ClockId[]; cgroupIds: bigint[] };
  /** Replaces all rules atomically. */
  setRules(rules: readonly CompiledRule[]): Promise<void>;
  /** The id is the inode number of a cgroup v2 folder; NO_CLOCK detaches. */
  setCgroupClock(cgroupId: bigint, clockId: ClockId): void;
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
  /** Hands all events so far to `onEvents`. */
  drain(): void;
  statistics(): Statistics;
  skips(): Skips;
  /** Returns every process to the real time, ends the gate and frees every BPF object. */
  close(): Promise<void>;
}
