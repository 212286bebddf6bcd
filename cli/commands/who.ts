import { call } from '../client/call';
import { statedColumns } from '../output/settings';
import { timeText } from '../output/times';
import { whoLines } from '../reports/who';
import type { Command } from '../syntax/command';
import { keywordList, spellings, usageRefusal } from '../syntax/words';

const SCOPES = ['me', 'private', 'all'] as const;

const OPTIONS = {
  me: 'me',
  all: 'all',
  private: 'private',
  altered: 'private',
  active: 'active',
  calls: 'calls',
} as const;

export const who: Command = {
  usage: ['who [me | all | private] [active] [calls]'],
  details: `Lists processes with their clocks and command lines. All but "me" need root.

  me        the processes of this session
  private   those on a private clock: the default (also "alt")
  all       every process
  active    only those that have asked for the time
  calls     counts of their calls, in place of user and program

A count of "-" means that the process is left untouched, so its calls are not seen; see "help \
enable". Counts are exact for one thread. Threads that read the time at the same moment can lose \
counts, so for several they are a lower bound.`,
  examples: ['who me', 'who private active calls'],
  keywords: spellings(OPTIONS),
  async run({ name, words, out }) {
    const options = keywordList(words, OPTIONS, 'who option');
    const [scope = 'private', other] = SCOPES.filter((each) => options.includes(each));
    if (other !== undefined) throw usageRefusal(name, `Give "${scope}" or "${other}", not both.`);
    const [report, show] = await Promise.all([
      call('who', { scope, active: options.includes('active') }),
      timeText(out.settings),
    ]);
    const layout = { calls: options.includes('calls'), width: statedColumns(out.settings), show };
    out.report('who', report, () => whoLines(report, layout));
  },
};
