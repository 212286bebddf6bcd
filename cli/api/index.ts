/** The package's typed API, for test suites. docs/api.md describes it. */

export { Refusal } from '../../shared/refusal';
export type { Clock, ExecOptions, SpawnOptions } from './clock';
export { connect, type ConnectOptions, type HourGlass } from './connection';
export type { CallCounts, ClockChange, ClockState, ProcessInfo, Target, Warp, When } from './types';
