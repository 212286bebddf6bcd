/** Parts a command's words from its flags and from the program after `--`. */

import { Refusal } from '../../shared/refusal';
import { findKeyword } from '../../shared/text/keywords';
import { didYouMean, nearestWord } from '../../shared/text/nearest';
import { quoted } from '../../shared/text/printable';
import { plainText } from '../../shared/text/words';
import type { Command, Flags, Invocation } from './command';
import { usageRefusal, withoutDashes } from './words';

export type Arguments = Pick<Invocation, 'words' | 'values' | 'switches' | 'program'>;

/** Every command takes these. */
export const COMMON_FLAGS = ['json', 'help'];

function partAtSeparator(words: readonly string[]): [readonly string[], readonly string[] | null] {
  const separator = words.indexOf('--');
  return separator < 0 ? [words, null] : [words.slice(0, separator), words.slice(separator + 1)];
}

/** `pid` for `--pid=3`, `-PID` or a pasted `–pid`. A signed number such as `-5` is no flag. */
function flagName(word: string): string | undefined {
  return /^--?([a-z?][\w-]*)(=|$)/i.exec(plainText(word))?.[1]?.toLowerCase();
}

/** `--json` and `--help` may stand anywhere before `--`, also before the command's name. */
export function takeCommonFlags(all: readonly string[]): {
  words: string[];
  json: boolean;
  help: boolean;
} {
  const [own, program] = partAtSeparator(all);
  const isJson = (word: string): boolean => flagName(word) === 'json' && !word.includes('=');
  const isHelp = (word: string, at: number): boolean =>
    at > 0 && ['help', 'h', '?'].includes(flagName(word) ?? '');
  const rest = own.filter((word) => !isJson(word));
  return {
    words: [
      ...rest.filter((word, at) => !isHelp(word, at)),
      ...(program ? ['--', ...program] : []),
    ],
    json: own.some(isJson),
    help: rest.some(isHelp),
  };
}

function refuseUnknownFlag(word: string, name: string, command: Command): void {
  const keywords = Object.fromEntries((command.keywords ?? []).map((each) => [each, each]));
  // The manual puts a dash before some keywords, and a file's name may start with one.
  if (!word.startsWith('--') || findKeyword(withoutDashes(word), keywords) !== undefined) return;
  const known = [...Object.keys(command.flags ?? {}), ...COMMON_FLAGS];
  const nearest = nearestWord(flagName(word) ?? word, known);
  const cause = `Unknown option ${quoted(word)} for ${name}.`;
  if (nearest === undefined) throw usageRefusal(name, cause);
  throw new Refusal('bad-usage', cause, didYouMean(`--${nearest}`));
}

async function readFlags(
  name: string,
  flags: Flags,
  given: readonly string[],
): Promise<Pick<Arguments, 'values' | 'switches'>> {
  const { default: yargs } = await import('yargs/yargs');
  const options = Object.entries(flags).map(([flag, { value }]) => [
    flag,
    value === undefined ? { boolean: true, nargs: 0 } : { string: true, requiresArg: true },
  ]);
  const parsed: Record<string, unknown> = yargs([...given])
    .options(Object.fromEntries(options))
    .parserConfiguration({ 'camel-case-expansion': false })
    .help(false)
    .version(false)
    .detectLocale(false)
    .fail((message) => {
      throw usageRefusal(name, `${message}.`);
    })
    .parseSync();
  const values: Record<string, string> = {};
  for (const flag of Object.keys(flags)) {
    const value = parsed[flag];
    if (Array.isArray(value)) throw usageRefusal(name, `--${flag} is given more than once.`);
    if (value === '') throw usageRefusal(name, `--${flag} needs a value.`);
    if (typeof value === 'string') values[flag] = value;
  }
  return { values, switches: new Set(Object.keys(flags).filter((flag) => parsed[flag] === true)) };
}

/**
 * yargs sees only the flags, since it would take the `-5` of a delta for one. It is loaded only
 * when there are any: that costs more than the rest of `setdate`.
 */
export async function readArguments(
  name: string,
  command: Command,
  all: readonly string[],
): Promise<Arguments> {
  const [own, afterSeparator] = partAtSeparator(all);
  const flags = command.flags ?? {};
  const words: string[] = [];
  const given: string[] = [];
  const rest = [...own];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const flag = flagName(word);
    if (flag === undefined || !Object.hasOwn(flags, flag)) {
      refuseUnknownFlag(word, name, command);
      words.push(word);
    } else if (word.includes('=')) {
      given.push(`--${flag}${word.slice(word.indexOf('='))}`);
    } else {
      const takesNext = flags[flag]?.value !== undefined && rest[0]?.startsWith('--') === false;
      given.push(takesNext ? `--${flag}=${rest.shift()}` : `--${flag}`);
    }
  }
  const read = given.length > 0 ? await readFlags(name, flags, given) : undefined;
  return {
    values: read?.values ?? {},
    switches: read?.switches ?? new Set(),
    words: command.startsProgram ? words : [...words, ...(afterSeparator ?? [])],
    program: command.startsProgram ? afterSeparator : null,
  };
}
