/** What `logging` and `logdaemon` set. It is stored, so it outlasts the daemon. */

import type { LoggingOptions, LogLayout } from '../../shared/protocol/logs';
import { Refusal } from '../../shared/refusal';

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
  layout: { intervalSeconds: 20, pageLines: 55, formFeed: false },
  startedAt: null,
  lostSeen: 0,
};

const MAX_INTERVAL_SECONDS = 86_400;
const MAX_PAGE_LINES = 1_000_000;

/** What is left out takes its default, whatever an earlier start had. */
export function checkedLayout(wanted: Partial<LogLayout>): LogLayout {
  const {
    intervalSeconds = DEFAULT_SETTINGS.layout.intervalSeconds,
    pageLines = DEFAULT_SETTINGS.layout.pageLines,
    formFeed = false,
  } = wanted;
  if (intervalSeconds < 1 || intervalSeconds > MAX_INTERVAL_SECONDS) {
    throw new Refusal(
      'bad-interval',
      `an interval of ${intervalSeconds} seconds is out of range`,
      `Give 1 to ${MAX_INTERVAL_SECONDS} seconds.`,
    );
  }
  if (pageLines !== 0 && (pageLines < 2 || pageLines > MAX_PAGE_LINES)) {
    throw new Refusal(
      'bad-page-size',
      `a page size of ${pageLines} is out of range`,
      `Give 2 to ${MAX_PAGE_LINES} lines, the heading included, or 0 for no headings.`,
    );
  }
  return { intervalSeconds, pageLines, formFeed };
}
