/** The call log and the event log, and the operations on them. */

import type { logOperations } from '../../shared/protocol/logs';
import type { Recorder, RecorderHost } from '../recorder';
import type { Handlers } from '../server/handler';
import { controlHandlers } from './control-handlers';
import { Logs } from './logs';
import { showlogHandlers } from './showlog-handlers';

export function openLogs(
  host: RecorderHost,
): Recorder & { handlers: Handlers<keyof typeof logOperations> } {
  const logs = new Logs(host);
  return Object.assign(logs, { handlers: { ...controlHandlers(logs), ...showlogHandlers(logs) } });
}
