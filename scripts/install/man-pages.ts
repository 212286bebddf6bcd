/** Writes the two man pages into the folder given, from the command table and the docs. */

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Entry } from '../../cli/syntax/command';
import { namesOf } from '../../cli/syntax/entries';
import { VERSION } from '../../cli/system/installation';
import { COMMANDS } from '../../cli/table';
import * as roff from './roff';

function page(name: string, manual: number, body: readonly string[]): void {
  const title = `.TH ${name.toUpperCase()} ${manual} "" "HourGlass for Linux ${VERSION}"`;
  const text = [title, '.nr HY 0', '.nh', '.ad l', ...body, ''].join('\n');
  writeFileSync(join(process.argv[2] ?? '.', `${name}.${manual}`), text);
}

function template(name: string): [before: string, after: string] {
  const markdown = readFileSync(`scripts/install/${name}.md`, 'utf8');
  const [before = '', after = ''] = markdown.split('<!-- generated -->');
  return [roff.fromMarkdown(before), roff.fromMarkdown(after)];
}

async function describeCommand(entry: Entry): Promise<string> {
  const { usage, details, flags = {}, examples = [] } = await entry.load();
  const typed = (forms: readonly string[]): string =>
    roff.example(forms.map((form) => `hourglass ${form}`).join('\n'));
  const prose = (part: string): string =>
    part.startsWith(' ') ? roff.example(part) : roff.paragraph(roff.escape(part));
  return [
    roff.subsection(namesOf(entry).join(', ')),
    prose(`${entry.summary}.`),
    typed(usage),
    ...details.split('\n\n').map(prose),
    ...Object.entries(flags).map(([flag, { value = '', describe }]) =>
      roff.definition(roff.bold(`--${flag} ${value}`.trim()), roff.escape(describe)),
    ),
    ...(examples.length > 0 ? [prose('For example:'), typed(examples)] : []),
  ].join('\n');
}

async function writeCommandPage(): Promise<void> {
  const [before, after] = template('hourglass.1');
  const body = [];
  for (const [index, entry] of COMMANDS.entries()) {
    if (entry.group !== COMMANDS[index - 1]?.group) body.push(roff.section(entry.group));
    body.push(await describeCommand(entry));
  }
  page('hourglass', 1, [before, ...body, after]);
}

function writeRulesPage(): void {
  const [before, after] = template('hgconfig.5');
  const docs = ['hgconfig', 'dates'].map((name) => readFileSync(`docs/${name}.md`, 'utf8'));
  page('hgconfig', 5, [before, ...docs.map((doc) => roff.fromMarkdown(doc)), after]);
}

writeRulesPage();
void writeCommandPage();
