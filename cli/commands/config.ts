import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { resolvePaths } from '../../shared/paths';
import type { RuleSource } from '../../shared/protocol/rules';
import { Refusal } from '../../shared/refusal';
import { MAX_CONFIG_BYTES } from '../../shared/rules/limits';
import { counted, countedProcesses } from '../../shared/text/phrases';
import { call } from '../client/call';
import type { Output } from '../output/output';
import { timeText } from '../output/times';
import { PRECEDENCE } from '../reports/criteria';
import { loadedRuleLines, readRuleLines } from '../reports/rules';
import type { Command, Invocation } from '../syntax/command';
import { keyword, noMoreWords, spellings } from '../syntax/words';
import { pathOf, readBounded } from '../system/files';

const ACTIONS = {
  show: 'show',
  load: 'load',
  read: 'read',
  readshow: 'readshow',
  replace: 'replace',
  reevaluate: 'reevaluate',
} as const;

function readSource(path: string): RuleSource {
  const base64 = readBounded(path, MAX_CONFIG_BYTES).toString('base64');
  return { file: resolve(pathOf(path)), base64 };
}

/** A missing default file means no rules. */
function defaultSource(): RuleSource {
  const { ruleFiles } = resolvePaths(process.env);
  const path = ruleFiles.find((file) => existsSync(file));
  return path === undefined ? { file: ruleFiles[0], base64: '' } : readSource(path);
}

async function show(out: Output): Promise<void> {
  const [report, showTime] = await Promise.all([call('config.show', {}), timeText(out.settings)]);
  out.report('config.show', report, () => loadedRuleLines(report, showTime));
}

async function load(source: RuleSource | undefined, out: Output): Promise<void> {
  const result = await call('config.load', { source });
  const { file, count } = result.rules;
  out.warn(result.warnings);
  out.report('config.load', result, () => [
    file === null
      ? 'There is no default hgconfig, so no rules are loaded.'
      : `Loaded ${counted(count, 'rule')} from ${file}.`,
    'New processes follow this; "config reevaluate" applies it to running ones.',
  ]);
}

async function read(path: string | undefined, list: boolean, at: Invocation): Promise<void> {
  const { out, conversation } = at;
  // After a failed read, `replace` must not load an earlier file.
  conversation.readRules = null;
  const source = path === undefined ? defaultSource() : readSource(path);
  const report = await (await import('../reports/check-rules')).checkRules(source, out);
  conversation.readRules = source;
  const verdict =
    path === undefined && !existsSync(source.file)
      ? `${source.file} does not exist, which means no rules.`
      : `${source.file}: ${counted(report.rules.length, 'rule')}, no errors. Nothing was loaded.`;
  out.report('config.read', report, () => [...(list ? readRuleLines(report.rules) : []), verdict]);
}

function replace({ conversation, out }: Invocation): Promise<void> {
  if (conversation.readRules !== null) return load(conversation.readRules, out);
  throw new Refusal(
    'nothing-read',
    'No rules have been read in this run of hourglass.',
    'Give "config read FILE" first, at the prompt or in a use file, or use "config load FILE".',
  );
}

async function reevaluate(out: Output): Promise<void> {
  const result = await call('config.reevaluate', {});
  const reevaluated = countedProcesses(result.processCount);
  out.report('config.reevaluate', result, () => [
    `Reevaluated ${reevaluated}; ${result.changedCount} changed clock.`,
  ]);
}

export const config: Command = {
  usage: [
    'config [show]',
    'config load [FILE]',
    'config read | readshow [FILE]',
    'config replace',
    'config reevaluate',
  ],
  details: `Rules give clocks to programs and users. A rule is one line of hgconfig, with "*" for \
a column that matches anything:

  PROGRAM UID GID eUID eGID <clock> [ALWAYS] [INHERIT]

The default FILE is ${resolvePaths({}).ruleFiles.join(', else ')}. You read FILE \
with your own rights. "read" and "readshow" need neither root nor a daemon; the others need root \
or "allow control".

  show         the rules in force
  load         replaces them all at once, for new processes
  read         checks a file, and loads nothing
  readshow     the same, and lists its rules
  replace      loads what "read" last accepted in this run
  reevaluate   applies the rules in force to running processes

A process gets the clock of the first of these criteria that finds one:

${PRECEDENCE}`,
  examples: ['config read ./hgconfig', 'config load', 'config reevaluate'],
  keywords: spellings(ACTIONS),
  takes: 'file',
  run(invocation) {
    const { name, out } = invocation;
    const [actionWord = 'show', ...rest] = invocation.words;
    const action = keyword(actionWord, ACTIONS, 'config action');
    const path = ['load', 'read', 'readshow'].includes(action) ? rest.shift() : undefined;
    noMoreWords(name, rest);
    switch (action) {
      case 'show':
        return show(out);
      case 'load':
        return load(path === undefined ? undefined : readSource(path), out);
      case 'replace':
        return replace(invocation);
      case 'reevaluate':
        return reevaluate(out);
      default:
        return read(path, action === 'readshow', invocation);
    }
  },
};
