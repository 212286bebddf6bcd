import { DEFAULT_FILES } from '../../shared/clock';
import type { NamedClockReport } from '../../shared/protocol/clocks';
import type { ResultOf } from '../../shared/protocol/operations';
import { countedProcesses, nameOrUid } from '../../shared/text/phrases';
import { formatLocalAndGmt } from '../../shared/time/format';
import { checkClockName, parseDelta } from '../../shared/time/parse';
import { call } from '../client/call';
import { table } from '../output/layout';
import type { Output } from '../output/output';
import {
  changeLines,
  clockOffset,
  clockState,
  filesLines,
  fromReported,
  timeText,
} from '../output/times';
import { CLOCK_FORMS, clockParams } from '../syntax/clock-words';
import type { Command, Invocation } from '../syntax/command';
import { keyword, noMoreWords, spellings, usageRefusal } from '../syntax/words';
import { callerTimeZone } from '../system/time-zone';

const ACTIONS = {
  list: 'list',
  create: 'create',
  // "s" meant this before there was a skip.
  Set: 'set',
  advance: 'advance',
  skip: 'skip',
  pause: 'pause',
  resume: 'resume',
  delete: 'delete',
} as const;

type Change = Exclude<(typeof ACTIONS)[keyof typeof ACTIONS], 'list' | 'delete'>;

async function list(out: Output): Promise<void> {
  const [report, show] = await Promise.all([call('clocks.list', {}), timeText(out.settings)]);
  const lines = (): string[] =>
    table<NamedClockReport>(
      [
        { title: 'NAME', cell: ({ name }) => name },
        { title: 'TIME', cell: ({ time }) => show(time) },
        { title: 'OFFSET', cell: clockOffset },
        { title: 'STATE', cell: clockState },
        { title: 'OWNER', cell: ({ owner }) => nameOrUid(owner) },
        { title: 'PROCESSES', cell: ({ processCount }) => processCount, align: 'right' },
      ],
      report.clocks,
    );
  const unusual = report.clocks.filter(
    ({ files, state }) => files !== DEFAULT_FILES && state !== 'real',
  );
  out.report('clocks.list', report, () =>
    report.clocks.length > 0
      ? [...lines(), ...filesLines(unusual, ({ name }) => name)]
      : ['There are no named clocks.'],
  );
}

async function remove(name: string, out: Output): Promise<void> {
  const result = await call('clocks.delete', { name });
  const followers = countedProcesses(result.processCount);
  out.report('clocks.delete', result, () => [`Deleted @${name}, which ${followers} followed.`]);
  out.warn(result.warnings);
}

function change(
  action: Change,
  name: string,
  words: string[],
  invocation: Invocation,
): Promise<ResultOf<`clocks.${Change}`>> {
  if (action === 'create' || action === 'set') {
    return call(`clocks.${action}`, { name, ...clockParams(words, invocation) });
  }
  const timeZone = callerTimeZone();
  if (action === 'advance' || action === 'skip') {
    parseDelta(words);
    return call(`clocks.${action}`, { name, by: words, timeZone });
  }
  noMoreWords('clocks', words);
  return call(`clocks.${action}`, { name, timeZone });
}

export const clocks: Command = {
  usage: [
    'clocks [list]',
    'clocks create NAME <clock>',
    'clocks set NAME <clock>',
    'clocks advance | skip NAME OFFSET',
    'clocks pause | resume | delete NAME',
  ],
  details: `A named clock is shared: @NAME stands for it in setdate, run, attach and rules, and \
one command moves every process that follows it. Only its owner or root may move or delete it. \
"advance" steps the date alone. "skip" lets the time pass: the monotonic clocks move too, and the \
sleeps and timers that fall within it end. Both keep the clock's speed or warp, and leave a paused \
clock paused. <clock> is one of:

${CLOCK_FORMS}`,
  examples: [
    'clocks create billing 2031-12-31 23:00',
    'clocks advance billing 1 day',
    'clocks skip billing 2 hours',
    'clocks set billing warp 60',
  ],
  keywords: spellings(ACTIONS),
  takes: 'clock-name',
  async run(invocation) {
    const { out } = invocation;
    const [actionWord = 'list', nameWord, ...words] = invocation.words;
    const action = keyword(actionWord, ACTIONS, 'clocks action');
    if (action === 'list') {
      noMoreWords('clocks', invocation.words.slice(1));
      return list(out);
    }
    if (nameWord === undefined) throw usageRefusal('clocks', "The clock's name is missing.");
    const name = checkClockName(nameWord.replace(/^@/, ''));
    if (action === 'delete') {
      noMoreWords('clocks', words);
      return remove(name, out);
    }
    const result = await change(action, name, words, invocation);
    const followers = countedProcesses(result.clock.processCount);
    out.report(`clocks.${action}`, result, () =>
      action === 'create'
        ? [`Created @${name}: ${formatLocalAndGmt(fromReported(result.after))}`]
        : [...changeLines(result), `@${name}: ${clockState(result.clock)}, ${followers}.`],
    );
    out.warn(result.warnings);
  },
};
