import type { ResultOf } from '../../shared/protocol/operations';
import { describeClock } from '../../shared/time/describe';
import { formatDateline, formatLocalAndGmt, wholeSeconds } from '../../shared/time/format';
import { parseClock } from '../../shared/time/parse';
import { callIfRunning } from '../client/call';
import { type Field, fields } from '../output/layout';
import {
  clockOffset,
  clockState,
  describeFiles,
  describeWaits,
  fromReported,
} from '../output/times';
import { CLOCK_KEYWORDS, clockParams } from '../syntax/clock-words';
import type { Command } from '../syntax/command';

function parseLines(words: readonly string[], zone: string, result: ResultOf<'parse'>): string[] {
  const time = fromReported(result.after);
  const waits = describeWaits(result.clock);
  return fields([
    ['Understood as', describeClock(parseClock(words))],
    ['Date/time', formatLocalAndGmt(time)],
    ['In words', `${formatDateline(time)} (${zone})`],
    ['Since 1970', `${wholeSeconds(time.ns)} seconds`],
    ['Clock', `${clockState(result.clock)}, ${clockOffset(result.clock)} from the real time`],
    ...(waits === undefined ? [] : [['Waits', waits] satisfies Field]),
    ['Files', describeFiles(result.clock)],
  ]);
}

export const parse: Command = {
  usage: ['parse <clock>'],
  details: `Shows how "setdate" would understand the words, and sets nothing. Needs no daemon, \
except for @NAME.`,
  examples: ['parse 01/02/03', 'parse delta 1 month'],
  keywords: CLOCK_KEYWORDS,
  async run(invocation) {
    const { words, out } = invocation;
    const params = clockParams(words, invocation);
    const result =
      (await callIfRunning('parse', params)) ??
      (await import('../client/without-daemon')).parse(words, params.timeZone);
    out.report('parse', result, () => parseLines(words, params.timeZone, result));
    out.warn(result.warnings);
  },
};
