/** The loaded rules as the protocol shows them. */

import type { StatusReport } from '../../shared/protocol/control';
import { toInstant } from '../../shared/protocol/instant';
import type { RuleReport } from '../../shared/protocol/rules';
import { clockReading } from '../../shared/time/readings';
import type { ClockBook } from '../clocks/book';

export function ruleSetSummary({ contents: { ruleSet } }: ClockBook): StatusReport['rules'] {
  if (ruleSet === null) return { file: null, loadedAt: null, count: 0 };
  const { file, loadedAtNs, clockIds } = ruleSet;
  return { file, loadedAt: toInstant(loadedAtNs), count: clockIds.length };
}

export function ruleReports(book: ClockBook, realNs: bigint): RuleReport[] {
  return book.rules().map(({ origin: { line, text, pattern, inherit }, setting }) => {
    const timing = book.timingOf({ setting });
    const clock = timing === undefined ? null : clockReading(timing, realNs);
    return { line, text, ...pattern, inherit, definition: setting.definition, clock };
  });
}
