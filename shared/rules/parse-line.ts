/** One line of hgconfig: `Progname UID GID eUID eGID <clock> [ALWAYS] [INHERIT]`. */

import { ANY_ID, NAME_BYTES } from '../native-facts';
import { Refusal } from '../refusal';
import { findKeyword, type Keywords } from '../text/keywords';
import { nearestWord } from '../text/nearest';
import { quoted } from '../text/printable';
import { quoteWord } from '../text/words';
import { parseClock } from '../time/parse';
import type { StartSpec } from '../time/spec';
import {
  COLUMN_TITLES,
  ID_COLUMNS,
  type IdColumn,
  NAME_COLUMNS,
  RULE_FLAGS,
  type RuleFlag,
  type WrittenRule,
} from './rule';

/** Collects a line's faults, so that one of them does not hide the next. */
export interface Diagnostics {
  error(refusal: Refusal): void;
  warning(code: string, message: string, mend?: string): void;
}

/** Whatever could be read: `clock` is null when it could not. */
export type LineReading = Omit<WrittenRule, 'line' | 'clock'> & {
  readonly clock: StartSpec | null;
};

const FLAGS: Keywords<RuleFlag> = Object.fromEntries(RULE_FLAGS.map((flag) => [flag, flag]));
const SYNTAX =
  'A rule is: Progname UID GID eUID eGID [method] Date [Time] [ALWAYS] [INHERIT], with * for any.';
const METHOD_WORD = /^(act|rct|rcd|dt|delta|orig(inal)?|abs(olute)?|rel(ative)?)$/i;
/** The kernel's copy ends with a NUL. */
const LONGEST_NAME_BYTES = NAME_BYTES - 1;
const LARGEST_ID = ANY_ID - 1;

/** Runs one step, and turns its refusal into a diagnostic. */
export function attempt<T>(diagnostics: Diagnostics, step: () => T): T | null {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    diagnostics.error(error);
    return null;
  }
}

function checkName(word: string, what: string): string {
  const subject = `The ${what} ${quoted(word)}`;
  if (word !== '[' && /[*?[]/.test(word)) {
    const cause = `${subject} is a pattern, and wildcards are not supported.`;
    throw new Refusal('pattern', cause, 'Give a whole name, or * alone for any.');
  }
  if (word === '' || /\p{Cc}/u.test(word)) {
    throw new Refusal('bad-name', `${subject} is not a name.`, SYNTAX);
  }
  if (Buffer.byteLength(word) > LONGEST_NAME_BYTES) {
    const mend = `A name has at most ${LONGEST_NAME_BYTES} bytes.`;
    throw new Refusal('bad-name', `${subject} is too long.`, mend);
  }
  return word;
}

function parseProgram(word: string): string | null {
  if (word === '*') return null;
  if (!word.includes('/')) return checkName(word, 'program name');
  const mend = `Give the name alone, such as ${quoted(word.split('/').findLast(Boolean) ?? 'payroll')}.`;
  throw new Refusal('program-path', `The program name ${quoted(word)} has a path.`, mend);
}

function parseId(word: string, column: IdColumn): number | string | null {
  if (word === '*') return null;
  if (!/^[-+]?\d+$/.test(word)) return checkName(word, COLUMN_TITLES[column]);
  if (!word.startsWith('-') && Number(word) <= LARGEST_ID) return Number(word);
  const cause = `The ${COLUMN_TITLES[column]} ${quoted(word)} is out of range.`;
  throw new Refusal('bad-id', cause, `Give a name, or a number from 0 to ${LARGEST_ID}.`);
}

function isClock(words: readonly string[]): boolean {
  const ignore = (): void => undefined;
  const quiet = { error: ignore, warning: ignore };
  return attempt(quiet, () => parseRuleClock(takeFlags(words).rest, quiet)) !== null;
}

/** Says so when the clock starts in the wrong column, which would otherwise read as a bad name. */
function checkColumns(words: readonly string[]): void {
  const early = words.slice(0, NAME_COLUMNS).findIndex((word, at) => {
    // A user may be called `act` or `delta`, and an id may have eight digits.
    const isMethod = METHOD_WORD.test(word);
    const isDate = /^\d+[-/]\d+[-/]\d|^@/.test(word);
    return at > 0 && (isDate || (isMethod && isClock(words.slice(at))));
  });
  if (early > 0) {
    const cause = `A column is missing: the clock needs ${NAME_COLUMNS} columns before it, and has ${early}.`;
    throw new Refusal('missing-column', cause, SYNTAX);
  }
  if (words.length <= NAME_COLUMNS) {
    const missing = [...Object.values(COLUMN_TITLES), 'date'][words.length - 1];
    const cause = `A column is missing: the line ends before the ${missing}.`;
    throw new Refusal('missing-column', cause, SYNTAX);
  }
  const rest = words.slice(NAME_COLUMNS);
  if (rest[0] === '*' && !isClock(rest) && isClock(rest.slice(1))) {
    const cause = `There is a column too many: the clock needs ${NAME_COLUMNS} before it.`;
    throw new Refusal('extra-column', cause, SYNTAX);
  }
}

/** Flags come last, in either order, with or without a comma or bar between them. */
function takeFlags(words: readonly string[]): { rest: string[]; flags: Set<string | undefined> } {
  const rest = [...words];
  const flags = new Set<string | undefined>();
  while (rest.length > 0) {
    const found = (rest.at(-1) ?? '')
      .split(/[,|]/)
      .filter(Boolean)
      .map((word) => findKeyword(word, FLAGS));
    if (found.includes(undefined)) break;
    for (const flag of found) flags.add(flag);
    rest.pop();
  }
  return { rest, flags };
}

function parseRuleClock(words: readonly string[], diagnostics: Diagnostics): StartSpec {
  const misprint = words[0]?.toLowerCase() === 'rcd';
  if (misprint) diagnostics.warning('rcd', 'The method "rcd" is read as "rct".', 'Write "rct".');
  for (const word of words) {
    const flag = word.length > 4 ? nearestWord(word, RULE_FLAGS) : undefined;
    if (flag === undefined || word.startsWith('@') || /^\d|^days$/i.test(word)) continue;
    const cause = `${quoted(word)} is not understood here.`;
    throw new Refusal('bad-flag', cause, `Write "${flag}", at the end of the rule.`);
  }
  const clock = parseClock(misprint ? ['rct', ...words.slice(1)] : words, { fromShell: false });
  if (clock.kind !== 'pause' && clock.kind !== 'resume') return clock;
  const mend = 'Use "act" for a frozen clock, or "@NAME" for one that commands can pause.';
  throw new Refusal('bad-clock', `A rule cannot ${clock.kind} a clock.`, mend);
}

/** Past the names a `#` cannot be part of a word, so it needs no space before it. */
function withoutComment(words: readonly string[]): readonly string[] {
  const at = words.findIndex((word, index) => index >= NAME_COLUMNS && word.includes('#'));
  return at < 0 ? words : [...words.slice(0, at), words[at]?.split('#')[0] ?? ''];
}

/** Throws a Refusal when the columns cannot be told apart; reports all else as diagnostics. */
export function parseLine(allWords: readonly string[], diagnostics: Diagnostics): LineReading {
  const words = withoutComment(allWords);
  checkColumns(words);
  const program = attempt(diagnostics, () => parseProgram(words[0] ?? ''));
  const [uid = null, gid = null, euid = null, egid = null] = ID_COLUMNS.map((column, at) =>
    attempt(diagnostics, () => parseId(words[at + 1] ?? '', column)),
  );
  const { rest, flags } = takeFlags(words.slice(NAME_COLUMNS));
  return {
    text: words.filter(Boolean).map(quoteWord).join(' '),
    program,
    ids: { uid, gid, euid, egid },
    clock: attempt(diagnostics, () => parseRuleClock(rest, diagnostics)),
    always: flags.has('always'),
    inherit: flags.has('inherit'),
  };
}
