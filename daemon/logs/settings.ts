/** What `logging` and `logdaemon` set. It is stored, so it outlasts the daemon. */

import { DEFAULT_LOG_LAYOUT } from '../../shared/protocol/limits';
import type { LoggingOptions, LogLayout } from '../../shared/protocol/logs';

export interface LogSettings {
  readonly options: LoggingOptions;
  readonly layout: LogLayout;
  /** When the log daemon was started; null while it is stopped. */
  readonly startedAt: string | null;
  /** The kernel's count of lost calls when it was last written into the log. */
  readonly lostSeen: number;
}

export const DEFAULT_SETTINGS: LogSettings = {
  options: { altered: false, unaltered: false, exitalt: false, exit: false },
  layout: DEFAULT_LOG_LAYOUT,
  startedAt: null,
  lostSeen: 0,
};
