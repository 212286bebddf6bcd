import { CRITERIA, type Criterion } from '../../shared/precedence';
import { call } from '../client/call';
import { criteriaLines, PRECEDENCE } from '../reports/criteria';
import type { Command } from '../syntax/command';
import { keywordList, spellings } from '../syntax/words';

/** As the manual writes it, with its short form in capitals. */
function spelling(criterion: Criterion): string {
  return criterion === 'ancestor' ? 'ANCestor' : criterion.toUpperCase();
}

const OPTIONS = Object.fromEntries(
  CRITERIA.flatMap((criterion): [string, [Criterion, boolean]][] => [
    [spelling(criterion), [criterion, true]],
    [`NO${spelling(criterion)}`, [criterion, false]],
  ]),
);

export const criteria: Command = {
  usage: [`criteria [${CRITERIA.map((criterion) => `[no]${criterion}`).join(' | ')}]...`],
  details: `A process gets the clock of the first of these steps that finds one, and otherwise \
the real time:

${PRECEDENCE}

Alone, shows which are on. A name switches its step on, and "no" before it switches it off, which \
needs root or "allow control".`,
  examples: ['criteria nosid noirule'],
  keywords: spellings(OPTIONS),
  async run({ words, out }) {
    const changes = keywordList(words, OPTIONS, 'criterion');
    const result = await call('criteria', words.length ? { set: Object.fromEntries(changes) } : {});
    out.report('criteria', result, () => criteriaLines(result.criteria));
    out.warn(result.warnings);
  },
};
