/** What the API takes and gives. These are promises to its users; the protocol's types are not. */

/** A clock in the words that `setdate` takes, or a Date from which to run. */
export type When = string | Date;

/** How many times as fast all time runs; or `idle`, to leap whenever every thread is waiting. */
export type Warp = number | 'idle';

export type Target = { pid: number; tree?: boolean } | { cgroup: string } | { unit: string };

export interface ClockState {
  readonly name: string;
  readonly time: Date;
  /** `frozen` was set with `absolute`, and `real` with `original`. */
  readonly state: 'running' | 'paused' | 'frozen' | 'real';
  /** Its seconds per real second, whenever it runs. */
  readonly speed: number;
  /** As given to `warp`. Null while its sleeps and monotonic clocks keep the real pace. */
  readonly warp: Warp | null;
  /** What becomes of the times of files. */
  readonly files: 'follow' | 'real' | 'shift';
  /** Its time less the real time. */
  readonly offsetSeconds: number;
  readonly processCount: number;
}

export interface ClockChange extends ClockState {
  /** Such as that daylight saving repeats the time that was given. */
  readonly warnings: readonly { readonly code: string; readonly message: string }[];
}

export interface CallCounts {
  readonly clock_gettime: number;
  readonly gettimeofday: number;
  readonly time: number;
}

export interface ProcessInfo {
  readonly pid: number;
  readonly parentPid: number;
  readonly uid: number;
  readonly program: string;
  readonly commandLine: readonly string[];
  /** Null for the system clock. `name` is null for a clock that has none. */
  readonly clock: { readonly name: string | null; readonly time: Date } | null;
  /** Null for a process that is left untouched. */
  readonly calls: { readonly altered: CallCounts; readonly unaltered: CallCounts } | null;
  /** Why it does not have all of the clock that it should. */
  readonly fault: string | null;
}
