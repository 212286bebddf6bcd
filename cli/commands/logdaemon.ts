import { DEFAULT_LOG_LAYOUT } from '../../shared/protocol/limits';
import { MAX_INTERVAL_SECONDS, MAX_PAGE_LINES } from '../../shared/protocol/logs';
import type { ParamsOf } from '../../shared/protocol/operations';
import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { call } from '../client/call';
import { showLogging } from '../reports/logging';
import type { Command } from '../syntax/command';
import { keyword, spellings, wholeNumber } from '../syntax/words';

const KEYWORDS = {
  STATus: 'status',
  START: 'start',
  KILL: 'kill',
  FORCE: 'force',
  CLEAR: 'clear',
  LINES: 'lines',
  FormFeed: 'formfeed',
} as const;

const START_USAGE = 'logdaemon [kill | force] start [SECONDS] [lines LINES] [formfeed]';

/** `seconds` is the bare number. */
type Given = Map<(typeof KEYWORDS)[keyof typeof KEYWORDS] | 'seconds', number | undefined>;

function misuse(cause: string): Refusal {
  const mend = `Write "${START_USAGE}", or one of status, kill and clear alone.`;
  return new Refusal('bad-usage', cause, mend);
}

function readWords(words: readonly string[]): Given {
  const given: Given = new Map();
  const rest = [...words];
  for (let word; (word = rest.shift()) !== undefined;) {
    const name = /^[-+.]?\d/.test(word) ? 'seconds' : keyword(word, KEYWORDS, 'logdaemon option');
    if (given.has(name)) throw misuse(`${quoted(word)} repeats an earlier option.`);
    if (name === 'seconds') {
      given.set(name, wholeNumber(word, 'The interval', 1, MAX_INTERVAL_SECONDS));
    } else if (name === 'lines') {
      given.set(name, wholeNumber(rest.shift(), 'The number of lines', 0, MAX_PAGE_LINES));
    } else {
      given.set(name, undefined);
    }
  }
  return given;
}

function startParams(given: Given): ParamsOf<'logdaemon.start'> {
  const stray = (['status', 'clear'] as const).find((name) => given.has(name));
  if (stray !== undefined) throw misuse(`"${stray}" does not go with "start".`);
  if (given.has('kill') && given.has('force')) throw misuse('"kill" does not go with "force".');
  return {
    replace: (['kill', 'force'] as const).find((name) => given.has(name)),
    intervalSeconds: given.get('seconds'),
    pageLines: given.get('lines'),
    formFeed: given.has('formfeed'),
  };
}

export const logdaemon: Command = {
  usage: ['logdaemon [status]', START_USAGE, 'logdaemon kill | clear'],
  details: `Starts and stops the writing of call records; "logging" chooses which. Needs root, or
"allow logging".

  start       refused if it runs already, unless kill or force comes with it
  SECONDS     the longest that the call log lags behind (${DEFAULT_LOG_LAYOUT.intervalSeconds})
  lines       records from one page heading to the next (${DEFAULT_LOG_LAYOUT.pageLines}); 0 for no headings
  formfeed    puts a form feed between pages
  kill        writes what is waiting, and stops; clear does the same

The log daemon is a part of the HourGlass daemon, so there is never more than one.`,
  examples: ['logdaemon start', 'logdaemon kill start 5 lines 60 formfeed'],
  keywords: spellings(KEYWORDS),
  async run({ words, out }) {
    const given = readWords(words);
    if (given.has('start')) {
      return showLogging('logdaemon.start', await call('logdaemon.start', startParams(given)), out);
    }
    const [action = 'status', ...more] = given.keys();
    if (more.length === 0 && action === 'status') {
      return showLogging('logdaemon.status', await call('logdaemon.status', {}), out);
    }
    if (more.length === 0 && (action === 'kill' || action === 'clear')) {
      return showLogging('logdaemon.stop', await call('logdaemon.stop', { how: action }), out);
    }
    throw misuse(`${quoted(words.join(' '))} is not a form of logdaemon.`);
  },
};
