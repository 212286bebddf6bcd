/** Who sets a clock, which decides how far it reaches: see `mayReach` in shared/precedence.ts. */

import type { Caller } from '../processes/caller';
import type { ProcessView } from '../processes/table';

export interface Setter {
  readonly setterUid: number;
  readonly elevationId: number;
}

/** Root's clocks reach every process, so its elevations do not count. */
export const ROOT_SETTER: Setter = { setterUid: 0, elevationId: 0 };

export function setterOf({ uid, pid }: Caller, table: ProcessView): Setter {
  if (uid === 0) return ROOT_SETTER;
  return { setterUid: uid, elevationId: table.get(pid)?.elevationId ?? 0 };
}

/** The privilege boundary, in words. */
export const BOUNDARY =
  "a user's clock reaches only that user's processes, and no setuid program or what that starts";
