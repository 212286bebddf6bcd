/** Finds rules that can never win, because an earlier one matches all that they match. */

import { nameMatches, type RulePattern } from '../precedence';
import { ID_COLUMNS } from './rule';

function covers(earlier: RulePattern, later: RulePattern): boolean {
  return (
    (earlier.program === null ||
      (later.program !== null && nameMatches(earlier.program, later.program))) &&
    ID_COLUMNS.every((column) => earlier[column] === null || earlier[column] === later[column])
  );
}

/**
 * ALWAYS rules are searched first, so one hides a plain rule, and a plain rule hides none of them.
 */
export function hidingRule<R extends RulePattern>(rule: R, earlier: readonly R[]): R | undefined {
  return earlier.find((other) => (other.always || !rule.always) && covers(other, rule));
}
