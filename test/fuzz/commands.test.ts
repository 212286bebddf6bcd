import fc from 'fast-check';
import { readArguments, takeCommonFlags } from '../../cli/syntax/arguments';
import type { Command } from '../../cli/syntax/command';
import { expectEntry } from '../../cli/syntax/entries';
import { COMMANDS } from '../../cli/table';
import { Refusal } from '../../shared/refusal';
import { quoteWord, splitWords } from '../../shared/text/words';
import { useSandbox } from '../harness';
import { clocks, options, spliced } from './support';

const commands = new Map<string, Command>();
beforeAll(async () => {
  for (const { name, load } of COMMANDS) commands.set(name, await load());
});

const oddWords = fc.constantFrom(
  ...['0', '1', '-1', '80', '1e3', '9'.repeat(30), '""', '*', '@a', 'a', '--', '-', '--json'],
  ...['--help', '__proto__', 'constructor', '--no-json', '--_', 'é', ',', '=', 'create a', '1 day'],
);

/** A command's own keywords and flags in any order, among odd words and clocks. */
function linesFor(name: string, leftOut: string[] = []) {
  const { keywords = [], flags = {}, takes } = commands.get(name)!;
  const topics = takes === 'command' ? commands.keys() : [];
  const own = [
    ...keywords,
    ...topics,
    ...Object.keys(flags).flatMap((flag) => [`--${flag}`, `--${flag}=1`]),
  ];
  const kept = own.filter((word) => !leftOut.some((part) => word.includes(part)));
  const word = fc.oneof({ arbitrary: fc.constantFrom('', ...kept), weight: 3 }, oddWords, clocks);
  return fc.array(word, { maxLength: 4 }).map((words) => [name, ...words].join(' '));
}

test('any line is refused, or parts into a command, its words and its own flags', async () => {
  const sound = fc.oneof(...[...commands.keys()].map((name) => linesFor(name)));
  const lines = fc.oneof(sound, spliced(sound), fc.fullUnicodeString());
  await fc.assert(
    fc.asyncProperty(lines, async (line) => {
      try {
        const [first = 'help', ...rest] = takeCommonFlags(splitWords(line)).words;
        const { name } = expectEntry(first, COMMANDS);
        const command = commands.get(name)!;
        const { words, values, switches } = await readArguments(name, command, rest);
        expect(rest).toEqual(expect.arrayContaining([...words]));
        for (const flag of Object.keys(values)) expect(command.flags![flag].value).toBeDefined();
        for (const flag of switches) expect(command.flags![flag].value).toBeUndefined();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        expect(error.mend).toMatch(/\w/);
      }
    }),
    options,
  );
});

test('a command is found under any dash and letter case', () => {
  const names = COMMANDS.map(({ name }) => name);
  const spelling = fc
    .constantFrom(...names)
    .chain((name) => fc.tuple(fc.constant(name), fc.mixedCase(fc.constant(name))));
  fc.assert(
    fc.property(spelling, fc.constantFrom('', '-', '--', '–', '—'), ([name, typed], dash) => {
      expect(expectEntry(dash + typed, COMMANDS).name).toBe(name);
    }),
    options,
  );
});

test('quoted words split back into themselves', () => {
  const word = fc.stringOf(fc.constantFrom(...'a #"\t\u00a0\x1b–*é'));
  fc.assert(
    fc.property(fc.array(word), (words) => {
      expect(splitWords(words.map(quoteWord).join(' '))).toEqual(words);
    }),
    options,
  );
});

describe('against a daemon', () => {
  const sandbox = useSandbox({ env: { HOURGLASS_LP: '/dev/null' } });
  // These end the run or hand it to another program, or read its input as a file.
  const notRun = 'exit shutdown disable sandbox run doctor web use useq config'.split(' ');

  test('random commands end in a result or a refusal, and the daemon runs on', async () => {
    const names = [...commands.keys()].filter((name) => !notRun.includes(name));
    const lines = fc.oneof(...names.map((name) => linesFor(name, ['cgroup', 'unit'])));
    const session = await sandbox.login();
    const { daemon } = await session.json('hourglass status --json');
    const all = fc.sample(lines, { ...options, numRuns: Math.min(options.numRuns, 20_000) });
    while (all.length > 0) {
      const batch = all.splice(0, 500).map((line) => line.replace(/[\0\r\n]/g, ''));
      const input = [...batch, 'version'].join('\n');
      const { stdout, stderr } = await session.run('hourglass', { input });
      const faults = [...stderr.matchAll(/^.*(Internal error|daemon failed|gave no answer).*$/gim)];
      expect(faults.map(([fault]) => fault)).toEqual([]);
      expect(stdout).toMatch(/version \d.*\n$/);
    }
    expect((await session.json('hourglass status --json')).daemon.pid).toBe(daemon.pid);
  });
});
