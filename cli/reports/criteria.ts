/** The order of precedence, as `criteria` and help show it. */

import { CRITERIA, stepNumber, type Criteria, type Criterion } from '../../shared/precedence';
import { indent, table } from '../output/layout';

const LOOKS_FOR: Readonly<Record<Criterion, string>> = {
  always: 'the first matching rule with ALWAYS',
  ancestor: 'the nearest setdate, run or attach; then a cgroup',
  ialways: 'the nearest ancestor with an INHERIT ALWAYS rule',
  irule: 'the nearest ancestor with an INHERIT rule',
  rule: 'the first matching rule without ALWAYS',
  sid: "the session leader's private clock",
};

/** A paragraph for `Command.details`. */
export const PRECEDENCE = indent(
  CRITERIA.map((name) => `${stepNumber(name)}  ${name.padEnd(9)} ${LOOKS_FOR[name]}`),
).join('\n');

export function criteriaLines(criteria: Criteria): string[] {
  return table<Criterion>(
    [
      { title: 'STEP', cell: stepNumber, align: 'right' },
      { title: 'CRITERION', cell: (name) => name.toUpperCase() },
      { title: 'STATE', cell: (name) => (criteria[name] ? 'on' : 'off') },
      { title: 'LOOKS FOR', cell: (name) => LOOKS_FOR[name] },
    ],
    CRITERIA,
  );
}
