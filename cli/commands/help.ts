import { indent, wrap } from '../output/layout';
import { columnsOf } from '../output/settings';
import type { Command, Entry } from '../syntax/command';
import { expectEntry, namesOf } from '../syntax/entries';
import { BANNER } from '../system/installation';

const WIDEST_PROSE = 100;

const GENERAL = `Commands and keywords take any letter case and any unambiguous prefix, and a \
command may start with a dash. --json gives any report as JSON. With no command, hourglass \
prompts for commands, or reads them from a pipe. "help COMMAND" says more.`;

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ['', `${title}:`, ...indent(lines)] : [];
}

function overviewLines(commands: readonly Entry[], width: number): string[] {
  const groups = [...new Set(commands.map(({ group }) => group))];
  const line = ({ name, synonyms, summary }: Entry): string =>
    `${name.padEnd(10)} ${summary}${synonyms.length > 0 ? ` (also ${synonyms.join(', ')})` : ''}`;
  return [
    BANNER,
    'Usage: hourglass [COMMAND] [--json]',
    ...groups.flatMap((title) =>
      section(title, commands.filter(({ group }) => group === title).map(line)),
    ),
    '',
    ...wrap(GENERAL, width),
  ];
}

function topicLines(entry: Entry, command: Command, width: number): string[] {
  const typed = (form: string): string => `hourglass ${form}`;
  const flags = Object.entries(command.flags ?? {}).map(
    ([flag, { value, describe }]) => `${`--${flag} ${value ?? ''}`.padEnd(16)} ${describe}`,
  );
  return [
    `${namesOf(entry).join(', ')}: ${entry.summary}`,
    ...section('Usage', command.usage.map(typed)),
    '',
    ...wrap(command.details, width),
    ...section('Options', flags),
    ...section('Examples', (command.examples ?? []).map(typed)),
  ];
}

export const help: Command = {
  usage: ['help [COMMAND]'],
  details: 'Lists the commands, or describes one. "COMMAND --help" does the same.',
  examples: ['help setdate'],
  takes: 'command',
  async run({ words: [topic], out, commands }) {
    const width = Math.min(columnsOf(out.settings), WIDEST_PROSE);
    const entry = topic === undefined ? undefined : expectEntry(topic, commands);
    if (!out.json) {
      return out.printAll(
        entry ? topicLines(entry, await entry.load(), width) : overviewLines(commands, width),
      );
    }
    const described = (entry ? [entry] : commands).map(
      async ({ name, synonyms, summary, load }) => ({
        name,
        synonyms: [...synonyms],
        summary,
        usage: [...(await load()).usage],
      }),
    );
    out.report('help', { commands: await Promise.all(described) }, () => []);
  },
};
