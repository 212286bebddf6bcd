/** The text of `config show` and `config readshow`. */

import type { RuleReport, RuleSetReport } from '../../shared/protocol/rules';
import { quoteWord, splitWords } from '../../shared/text/words';
import { type Column, counted, table } from '../output/layout';

type ReadRule = Omit<RuleReport, 'clock'>;

/** A name is shown with the number that it resolved to: `nobody(65534)`. */
function idColumn(
  title: string,
  key: 'uid' | 'gid' | 'euid' | 'egid',
  at: number,
): Column<ReadRule> {
  const cell = (rule: ReadRule): string => {
    const written = splitWords(rule.text)[at] ?? '';
    if (rule[key] === null) return '*';
    return /^\d*$/.test(written) ? String(rule[key]) : `${written}(${rule[key]})`;
  };
  return { title, cell };
}

const COLUMNS: readonly Column<ReadRule>[] = [
  { title: 'LINE', cell: ({ line }) => line, align: 'right' },
  { title: 'PROGRAM', cell: ({ program }) => quoteWord(program ?? '*') },
  idColumn('UID', 'uid', 1),
  idColumn('GID', 'gid', 2),
  idColumn('eUID', 'euid', 3),
  idColumn('eGID', 'egid', 4),
  { title: 'CLOCK', cell: ({ definition }) => definition },
  {
    title: 'FLAGS',
    cell: ({ always, inherit }) => `${always ? 'ALWAYS' : ''} ${inherit ? 'INHERIT' : ''}`.trim(),
  },
];

export function readRuleLines(rules: readonly ReadRule[]): string[] {
  return rules.length > 0 ? table(COLUMNS, rules) : [];
}

export function loadedRuleLines(
  { file, loadedAt, rules }: RuleSetReport,
  show: (instant: string) => string,
): string[] {
  if (file === null || loadedAt === null) return ['No rules are loaded.'];
  const reads = ({ clock }: RuleReport): string => (clock ? show(clock.time) : 'no such clock');
  return [
    `${counted(rules.length, 'rule')} from ${file}, loaded ${show(loadedAt)}.`,
    ...(rules.length > 0 ? table([...COLUMNS, { title: 'NOW READS', cell: reads }], rules) : []),
  ];
}
