import { basename } from 'node:path';
import { MAX_LAST } from '../../shared/protocol/logs';
import { showCalls, showEvents, showSummary } from '../reports/records';
import type { Command, Invocation } from '../syntax/command';
import {
  keyword,
  noMoreWords,
  processId,
  spellings,
  usageRefusal,
  wholeNumber,
} from '../syntax/words';
import { callerTimeZone } from '../system/time-zone';

const LOGS = { CALLs: 'calls', EVENTs: 'events' } as const;

function refuseFlags({ values, switches }: Invocation, flags: string[], form: string): void {
  const stray = flags.find((flag) => values[flag] !== undefined || switches.has(flag));
  if (stray !== undefined) throw usageRefusal('showlog', `--${stray} does not go with ${form}.`);
}

export const showlog: Command = {
  usage: [
    'showlog calls [--program NAME] [--pid PID] [--since WHEN] [--last N | --summary]',
    'showlog events [--since WHEN] [--last N]',
  ],
  details: `Shows the stored records, oldest first. The calls are those that "logging" chose. The
events are control commands, with who gave them, and what the daemon met by itself.

WHEN is a real date and time, in any form that setdate takes, or a span back from now. Only root is
shown other users' records.`,
  examples: [
    'showlog calls --summary',
    'showlog calls --program date --since "10 minutes"',
    'showlog events --last 20',
  ],
  flags: {
    program: { value: 'NAME', describe: 'Only the calls of this program' },
    pid: { value: 'PID', describe: 'Only the calls of this process' },
    since: { value: 'WHEN', describe: 'Only the records from then on' },
    last: { value: 'N', describe: 'Only the newest N records' },
    summary: { describe: 'One line for each program that asked for the time' },
  },
  keywords: spellings(LOGS),
  run(invocation) {
    const { words, values, switches, out } = invocation;
    const [word, ...rest] = words;
    if (word === undefined) throw usageRefusal('showlog', 'Say which log: calls or events.');
    const log = keyword(word, LOGS, 'log');
    noMoreWords('showlog', rest);

    const period = { since: values.since, timeZone: out.settings.gmt ? 'UTC' : callerTimeZone() };
    const last =
      values.last === undefined ? undefined : wholeNumber(values.last, '--last', 1, MAX_LAST);
    if (log === 'events') {
      refuseFlags(invocation, ['program', 'pid', 'summary'], 'showlog events');
      return showEvents({ ...period, last }, out);
    }
    const pid = values.pid === undefined ? undefined : processId(values.pid);
    const filter = { ...period, program: values.program && basename(values.program), pid };
    if (!switches.has('summary')) return showCalls({ ...filter, last }, out);
    refuseFlags(invocation, ['last'], '--summary');
    return showSummary(filter, out);
  },
};
