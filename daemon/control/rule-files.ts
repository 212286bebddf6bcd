/** Reads a rule file, if it is safe to trust. */

import { closeSync, constants, existsSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import type { Problem } from '../../shared/protocol/common';
import type { RuleSource } from '../../shared/protocol/rules';
import { Refusal } from '../../shared/refusal';
import { MAX_CONFIG_BYTES } from '../../shared/rules/limits';
import { parseConfig } from '../../shared/rules/parse';
import { toProblem } from '../../shared/rules/rule';
import { printable } from '../../shared/text/printable';
import { lookUpAccounts } from '../host/accounts';
import { nowIn } from '../host/real-time';
import { refuseWritableByOthers, requireOnlyRootWrites } from '../host/safe-files';
import type { RuleFile } from '../plans/rules';

class BadRuleFile extends Refusal {
  constructor(
    file: string,
    readonly problems: Problem[],
  ) {
    const errors = problems.length === 1 ? 'an error' : `${problems.length} errors`;
    super(
      'bad-config',
      `${printable(file)} has ${errors}, so nothing was changed.`,
      'Mend it, and check it with "hourglass config read".',
    );
  }
}

/** Checks the file that it has opened, so that none can be swapped in between. */
function readDefaultFile(file: string): Buffer {
  const fd = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(fd);
    if (!stats.isFile())
      throw new Refusal('not-a-file', `${file} is not a regular file.`, 'Move it away.');
    requireOnlyRootWrites(file, stats);
    requireOnlyRootWrites(dirname(file), statSync(dirname(file)));
    const content = Buffer.alloc(Math.min(stats.size, MAX_CONFIG_BYTES + 1));
    return content.subarray(0, readSync(fd, content));
  } finally {
    closeSync(fd);
  }
}

/** The caller has read it; the daemon only looks at its mode, where it can see the file at all. */
function unpack({ file, base64 }: RuleSource): Buffer {
  const stats = isAbsolute(file) && existsSync(file) ? statSync(file) : undefined;
  if (stats?.isFile()) refuseWritableByOthers(file, stats);
  return Buffer.from(base64, 'base64');
}

/** Reads the caller's source or else the default file. Throws a Refusal that lists every error. */
export async function readRuleFile(
  defaultFiles: readonly string[],
  source?: RuleSource,
): Promise<RuleFile> {
  const now = nowIn();
  const file = source?.file ?? defaultFiles.find((path) => existsSync(path));
  if (file === undefined) return { file: null, rules: [], now, warnings: [] };
  const content = source ? unpack(source) : readDefaultFile(file);
  const { rules, errors, warnings } = await parseConfig(content, {
    file,
    lookUp: lookUpAccounts,
    now,
  });
  if (errors.length > 0) throw new BadRuleFile(file, errors.map(toProblem));
  return { file, rules, now, warnings: warnings.map(toProblem) };
}
