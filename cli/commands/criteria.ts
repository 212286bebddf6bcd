import type { Criterion } from '../../shared/precedence';
import { call } from '../client/call';
import { indent, table } from '../output/layout';
import type { Command } from '../syntax/command';
import { keywordList, spellings } from '../syntax/words';

/** In the order of precedence. */
const STEPS: readonly (readonly [spelling: string, looksFor: string])[] = [
  ['ALWAYS', 'the first matching rule with ALWAYS'],
  ['IALWAYS', 'the nearest ancestor with an INHERIT ALWAYS rule'],
  ['ANCestor', 'the nearest setdate, run or attach; then a cgroup'],
  ['SID', "the session leader's private clock"],
  ['RULE', 'the first matching rule without ALWAYS'],
  ['IRULE', 'the nearest ancestor with an INHERIT rule'],
];

const OPTIONS = Object.fromEntries(
  STEPS.flatMap(([spelling]): [string, [string, boolean]][] => [
    [spelling, [spelling.toLowerCase(), true]],
    [`NO${spelling}`, [spelling.toLowerCase(), false]],
  ]),
);

export const PRECEDENCE = indent(
  STEPS.map(([name, looksFor], at) => `${at + 1}  ${name.toLowerCase().padEnd(9)} ${looksFor}`),
).join('\n');

export const criteria: Command = {
  usage: ['criteria [[no]always | [no]ialways | [no]ancestor | [no]sid | [no]rule | [no]irule]...'],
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
    const isOn = (name: string): boolean => result.criteria[name.toLowerCase() as Criterion];
    out.report('criteria', result, () =>
      table(
        [
          { title: 'STEP', cell: (step) => STEPS.indexOf(step) + 1, align: 'right' },
          { title: 'CRITERION', cell: ([name]) => name.toUpperCase() },
          { title: 'STATE', cell: ([name]) => (isOn(name) ? 'on' : 'off') },
          { title: 'LOOKS FOR', cell: ([, looksFor]) => looksFor },
        ],
        STEPS,
      ),
    );
    out.warn(result.warnings);
  },
};
