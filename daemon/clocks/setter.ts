/** Who sets a clock, which decides how far it reaches: see `mayReach` in shared/precedence.ts. */

import type { Caller } from '../processes/caller';
import type { KernelProcess } from '../processes/process';

export interface Setter {
  readonly setterUid: number;
  readonly elevationId: number;
}

/** Root's clocks reach every process, so its elevations do not count. */
export const ROOT_SETTER: Setter = { setterUid: 0, elevationId: 0 };

/** `process` is the caller's own, where the daemon governs it. */
export function setterOf({ uid }: Caller, process: KernelProcess | undefined): Setter {
  if (uid === 0) return ROOT_SETTER;
  return { setterUid: uid, elevationId: process?.elevationId ?? 0 };
}

/** The privilege boundary, in words. */
export const BOUNDARY =
  "a user's clock reaches only that user's processes, and no setuid program or what that starts";
