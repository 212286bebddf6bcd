import { Refusal } from '../../shared/refusal';
import { expectKeyword } from '../../shared/text/keywords';
import { quoted } from '../../shared/text/printable';
import type { Command, Invocation } from '../command';
import { showCalls, showEvents, showSummary } from '../logs/records';
import { readerZone } from '../logs/times';

const LOGS = { CALLs: 'calls', EVENTs: 'events' } as const;
const MOST = { pid: 4_194_304, last: 1_000_000_000 };

function misuse(cause: string): Refusal {
  const mend = 'Write "showlog calls" or "showlog events"; "help showlog" lists their flags.';
  return new Refusal('bad-usage', cause, mend);
}

function numberFlag({ values }: Invocation, flag: keyof typeof MOST): number | undefined {
  const text = values[flag];
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MOST[flag]) return Number(text);
  const mend = `Give a whole number from 1 to ${MOST[flag]}.`;
  throw new Refusal('bad-usage', `cannot use --${flag} ${quoted(text)}`, mend);
}

function refuseFlags({ values, switches }: Invocation, flags: string[], form: string): void {
  const stray = flags.find((flag) => values[flag] !== undefined || switches.has(flag));
  if (stray !== undefined) throw misuse(`--${stray} does not go with ${form}`);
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
  keywords: Object.values(LOGS),
  run(invocation) {
    const { words, values, switches, out } = invocation;
    const [word, stray] = words;
    if (word === undefined) throw misuse('the log to show is missing');
    const log = expectKeyword(word, LOGS, 'log');
    if (stray !== undefined) throw misuse(`unexpected ${quoted(stray)}`);

    const period = { since: values.since, timeZone: readerZone(out) };
    const last = numberFlag(invocation, 'last');
    if (log === 'events') {
      refuseFlags(invocation, ['program', 'pid', 'summary'], 'showlog events');
      return showEvents({ ...period, last }, out);
    }
    const filter = { ...period, program: values.program, pid: numberFlag(invocation, 'pid') };
    if (!switches.has('summary')) return showCalls({ ...filter, last }, out);
    refuseFlags(invocation, ['last'], '--summary');
    return showSummary(filter, out);
  },
};
