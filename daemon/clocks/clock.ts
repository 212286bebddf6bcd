/** A clock: where it comes from, who set it, and what it is set to. */

import type { ClockLine, FilesChoice } from '../../shared/clock';
import type { ClockId, ClockTraits, RulePattern } from '../../shared/precedence';
import type { History } from '../../shared/time/history';
import type { Timing } from '../../shared/time/readings';
import type { Setter } from './setter';
import type { TimelineId } from './timelines';

export interface SessionOrigin {
  readonly source: 'setdate';
  readonly sessionId: number;
  /** When its setter started. A later process with the session's number leads another session. */
  readonly startNs: bigint;
  /** The session is over, though what it started may still read the clock. */
  readonly ended: boolean;
}

export interface ProcessOrigin {
  readonly source: 'run' | 'attach';
  readonly pid: number;
  readonly startNs: bigint;
  readonly sessionId: number;
}

export interface CgroupOrigin {
  readonly source: 'cgroup';
  readonly path: string;
  readonly inode: bigint;
}

export interface RuleOrigin {
  readonly source: 'rule';
  readonly file: string;
  readonly line: number;
  readonly text: string;
  readonly key: string;
  readonly pattern: RulePattern;
  readonly inherit: boolean;
}

export type Origin = SessionOrigin | ProcessOrigin | CgroupOrigin | RuleOrigin;

/** A clock keeps its own time, or follows a named clock, perhaps with another choice for files. */
export type Setting =
  | { readonly definition: string; readonly timing: Timing; readonly name?: undefined }
  | {
      readonly definition: string;
      readonly name: string;
      readonly files?: FilesChoice;
      readonly timing?: undefined;
    };

export interface Clock<From extends Origin = Origin> extends Setter {
  readonly id: ClockId;
  readonly origin: From;
  readonly setting: Setting;
  /** The `ancestor` candidate that this one covers, and that returns when it is taken away. */
  readonly outerId: ClockId;
  /** The book gives it one when its own time is first warped, and it keeps that. */
  readonly timeline?: TimelineId;
}

export interface NamedClock {
  readonly name: string;
  readonly definition: string;
  readonly timing: Timing;
  readonly ownerUid: number;
  readonly elevationId: number;
  /** From when it is first warped or skipped. Its followers share it. */
  readonly timeline?: TimelineId;
}

/** A clock as the kernel's table holds it. */
export interface KernelClock extends ClockTraits {
  readonly id: ClockId;
  readonly line: ClockLine;
  /**
   * Followed until `line.anchorNs`. With an anchor a little ahead, every process changes rate at
   * one instant however long the gate takes to reach it, so the time never jumps.
   */
  readonly earlierLine?: ClockLine;
  readonly warped: boolean;
  /** The same for `earlierLine`. */
  readonly wasWarped?: boolean;
  readonly timeline: TimelineId;
  /** It is idle and running, so the gate moves it on. */
  readonly leaps: boolean;
  readonly history: History;
  readonly files: FilesChoice;
}

export function isFrom<Source extends Origin['source']>(
  source: Source,
  clock: Clock | undefined,
): clock is Clock<Origin & { source: Source }> {
  return clock?.origin.source === source;
}

/** The session in which a `setdate`, `run` or `attach --pid` took hold, while that lasts. */
export function sessionOf({ origin }: Clock): number | undefined {
  if (origin.source === 'setdate') return origin.ended ? undefined : origin.sessionId;
  return 'sessionId' in origin ? origin.sessionId : undefined;
}

export function describeOrigin(origin: Origin): string {
  switch (origin.source) {
    case 'setdate':
      return `setdate in session ${origin.sessionId}`;
    case 'run':
      return `run of PID ${origin.pid}`;
    case 'attach':
      return `attach to PID ${origin.pid}`;
    case 'cgroup':
      return `attach to cgroup ${origin.path}`;
    case 'rule':
      return `rule at ${origin.file}:${origin.line}`;
  }
}
