/** The state of logging, as `logging` and `logdaemon` both show it. */

import type { ShowTime } from '../../shared/log-lines';
import type { LoggingReport } from '../../shared/protocol/logs';
import { counted, switchedNames } from '../../shared/text/phrases';
import { fields } from '../output/layout';
import type { Output } from '../output/output';
import { timeText } from '../output/times';

function daemonText({ logDaemon }: LoggingReport, show: ShowTime): string {
  const { startedAt, intervalSeconds, pageLines, formFeed } = logDaemon;
  if (startedAt === null) return 'not running';
  const pages = pageLines === 0 ? 'no headings' : `${pageLines} lines a page`;
  return [
    `running since ${show(startedAt)}`,
    `writes every ${counted(intervalSeconds, 'second')}`,
    formFeed ? `${pages} with form feeds` : pages,
  ].join(', ');
}

export async function showLogging(
  name: 'logging' | 'logdaemon.status' | 'logdaemon.start' | 'logdaemon.stop',
  report: LoggingReport,
  out: Output,
): Promise<void> {
  const show = await timeText(out.settings);
  out.report(name, report, () =>
    fields([
      ['Logging', switchedNames(report.options, true) || 'none'],
      ['Log daemon', daemonText(report, show)],
      ['Call records', `${report.storedRecords} stored, ${report.lostRecords} lost`],
      ['Call log', report.callLog],
      ['Event log', report.eventLog],
    ]),
  );
  if (!out.json) out.warn(report.warnings);
}
