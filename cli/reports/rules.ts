/** The text of `config show` and `config readshow`. */

import type { ShowTime } from '../../shared/log-lines';
import type { RuleReport, RuleSetReport } from '../../shared/protocol/rules';
import { COLUMN_TITLES, ID_COLUMNS, type IdColumn, RULE_FLAGS } from '../../shared/rules/rule';
import { counted } from '../../shared/text/phrases';
import { quoteWord, splitWords } from '../../shared/text/words';
import { type Column, table } from '../output/layout';

type ReadRule = Omit<RuleReport, 'clock'>;

/** A name is shown with the number that it resolved to: `nobody(65534)`. */
function idColumn(key: IdColumn, index: number): Column<ReadRule> {
  const cell = (rule: ReadRule): string => {
    const written = splitWords(rule.text)[1 + index] ?? '';
    if (rule[key] === null) return '*';
    return /^\d*$/.test(written) ? String(rule[key]) : `${written}(${rule[key]})`;
  };
  return { title: COLUMN_TITLES[key], cell };
}

const COLUMNS: readonly Column<ReadRule>[] = [
  { title: 'LINE', cell: ({ line }) => line, align: 'right' },
  { title: 'PROGRAM', cell: ({ program }) => quoteWord(program ?? '*') },
  ...ID_COLUMNS.map(idColumn),
  { title: 'CLOCK', cell: ({ definition }) => definition },
  {
    title: 'FLAGS',
    cell: (rule) =>
      RULE_FLAGS.filter((flag) => rule[flag])
        .join(' ')
        .toUpperCase(),
  },
];

export function readRuleLines(rules: readonly ReadRule[]): string[] {
  return rules.length > 0 ? table(COLUMNS, rules) : [];
}

export function loadedRuleLines(
  { file, loadedAt, rules }: RuleSetReport,
  show: ShowTime,
): string[] {
  if (file === null || loadedAt === null) return ['No rules are loaded.'];
  const reads = ({ clock }: RuleReport): string => (clock ? show(clock.time) : 'no such clock');
  return [
    `${counted(rules.length, 'rule')} from ${file}, loaded ${show(loadedAt)}.`,
    ...(rules.length > 0 ? table([...COLUMNS, { title: 'NOW READS', cell: reads }], rules) : []),
  ];
}
