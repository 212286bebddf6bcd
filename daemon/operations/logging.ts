/** `logging`, `logdaemon` and `buildlog`. */

import type { Warning } from '../../shared/protocol/common';
import type { LoggingOptions, LoggingReport } from '../../shared/protocol/logs';
import type { ParamsOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import type { Logs } from '../logs/logs';
import { instantOf, nowUs } from '../logs/rows';
import { DEFAULT_SETTINGS } from '../logs/settings';
import type { Handlers } from './handler';

type Names = 'logging' | 'logdaemon.status' | 'logdaemon.start' | 'logdaemon.stop' | 'buildlog';

/** It takes both commands to log anything, which is easy to miss. */
function halfSetUp(logs: Logs): Warning[] {
  const chosen = Object.values(logs.settings.options).includes(true);
  if (chosen === logs.running) return [];
  return chosen
    ? [
        {
          code: 'logdaemon-stopped',
          message: 'Nothing is written until "hourglass logdaemon start".',
        },
      ]
    : [
        {
          code: 'nothing-logged',
          message: 'No logging option is on. Try "hourglass logging exitalt".',
        },
      ];
}

function report(logs: Logs): LoggingReport {
  logs.catchUp();
  const { options, layout, startedAt } = logs.settings;
  const { after, until } = logs.store.range('calls');
  return {
    options,
    logDaemon: { running: logs.running, startedAt, ...layout },
    callLog: logs.paths.callLog,
    eventLog: logs.paths.eventLog,
    storedRecords: until - after,
    lostRecords: logs.lostRecords(),
    warnings: [...halfSetUp(logs), ...logs.warnings()],
  };
}

function loggingCommand(set: Partial<LoggingOptions>): string | null {
  const changes = Object.entries(set);
  if (changes.length === 0) return null;
  const on = changes.filter(([, value]) => value).map(([option]) => option);
  if (changes.length < 4) {
    return ['logging', ...changes.map(([name, value]) => (value ? name : `no${name}`))].join(' ');
  }
  return ['logging', ...(on.length === 4 ? ['all'] : ['none', ...on])].join(' ');
}

function startCommand(params: ParamsOf<'logdaemon.start'>): string {
  const { replace, intervalSeconds, pageLines, formFeed } = params;
  const lines = pageLines === undefined ? undefined : `lines ${pageLines}`;
  const words = [replace, 'start', intervalSeconds, lines, formFeed ? 'formfeed' : undefined];
  return ['logdaemon', ...words.filter((word) => word !== undefined)].join(' ');
}

export function loggingHandlers(logs: Logs): Handlers<Names> {
  return {
    logging: {
      access: 'logging',
      audit: ({ set = {} }) => loggingCommand(set),
      async run({ set }): Promise<LoggingReport> {
        if (set) await logs.change({ options: { ...logs.settings.options, ...set } });
        return report(logs);
      },
    },
    'logdaemon.status': { access: 'logging', run: () => report(logs) },
    'logdaemon.start': {
      access: 'logging',
      audit: startCommand,
      async run({ replace, ...wanted }): Promise<LoggingReport> {
        if (logs.running && replace === undefined) {
          throw new Refusal(
            'logdaemon-running',
            'The log daemon is already running.',
            'Replace it with "hourglass logdaemon kill start".',
          );
        }
        const layout = { ...DEFAULT_SETTINGS.layout, ...wanted };
        await logs.change({ layout, startedAt: instantOf(nowUs()) });
        return report(logs);
      },
    },
    'logdaemon.stop': {
      access: 'logging',
      audit: ({ how }) => `logdaemon ${how}`,
      async run(): Promise<LoggingReport> {
        await logs.change({ startedAt: null });
        return report(logs);
      },
    },
    buildlog: {
      access: 'logging',
      audit: () => 'buildlog',
      async run() {
        logs.catchUp();
        return { logs: [await logs.calls.rebuild(), await logs.events.rebuild()] };
      },
    },
  };
}
