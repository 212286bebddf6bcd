/** `config read`: the daemon's own parser, run here so that it needs neither a daemon nor root. */

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { RuleSource } from '../../shared/protocol/rules';
import { getentLookup, type RunProgram } from '../../shared/rules/accounts';
import { parseConfig } from '../../shared/rules/parse';
import { toProblem } from '../../shared/rules/rule';
import { counted } from '../../shared/text/phrases';
import { describeClock } from '../../shared/time/describe';
import { DetailedRefusal } from '../client/call';
import { realNow } from '../client/without-daemon';
import type { ReportData } from '../json/reports';
import type { Output } from '../output/output';
import { within } from '../system/real-time';
import { callerTimeZone } from '../system/time-zone';

const runProgram: RunProgram = (program, args, { timeout, maxBuffer }) => {
  const run = promisify(execFile)(program, args, { maxBuffer });
  return within(timeout, run, () => run.child.kill());
};

/** Shows the warnings, and refuses a file that has errors. */
export async function checkRules(
  { file, base64 }: RuleSource,
  out: Output,
): Promise<ReportData<'config.read'>> {
  const config = await parseConfig(Buffer.from(base64, 'base64'), {
    file,
    lookUp: getentLookup(runProgram),
    now: realNow(callerTimeZone()),
  });
  const warnings = config.warnings.map(toProblem);
  out.warn(warnings);
  if (config.errors.length > 0) {
    const message = `${file} has ${counted(config.errors.length, 'error')}.`;
    throw new DetailedRefusal({
      code: 'bad-config',
      message,
      problems: config.errors.map(toProblem),
    });
  }
  const rules = config.rules.map((rule) => {
    const { line, text, program, uid, gid, euid, egid, clock, always, inherit } = rule;
    const definition = describeClock(clock);
    return { line, text, program, uid, gid, euid, egid, definition, always, inherit };
  });
  return { file, rules, warnings };
}
