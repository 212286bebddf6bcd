/** Reads an hgconfig file, and reports all of its faults in one pass. */

import { MAX_RULES } from '../native-facts';
import { PROTECTED_PROGRAMS } from '../precedence';
import { Refusal } from '../refusal';
import { decodeText, splitLines } from '../text/decode';
import { mebibytes } from '../text/phrases';
import { quoted } from '../text/printable';
import { splitWords } from '../text/words';
import { describeClock } from '../time/describe';
import { type Now, resolveClock } from '../time/resolve';
import type { StartSpec } from '../time/spec';
import type { AccountDatabase, AccountLookup } from './accounts';
import { hidingRule } from './hidden';
import { MAX_CONFIG_BYTES, MAX_RULE_LENGTH } from './limits';
import { attempt, type Diagnostics, type LineReading, parseLine } from './parse-line';
import {
  COLUMN_TITLES,
  type Config,
  type Diagnostic,
  ID_COLUMNS,
  type IdColumn,
  type Rule,
} from './rule';

export interface ConfigContext {
  /** Names the file in diagnostics. */
  readonly file: string;
  readonly lookUp: AccountLookup;
  /** Each clock is tried against this, so that a file without errors is sure to load. */
  readonly now: Now;
}

type NumberedReading = LineReading & { readonly line: number };
type Accounts = Readonly<Record<AccountDatabase, ReadonlyMap<string, number>>>;

const DATABASES: Readonly<Record<IdColumn, AccountDatabase>> = {
  uid: 'passwd',
  gid: 'group',
  euid: 'passwd',
  egid: 'group',
};

class Report {
  private readonly all: Diagnostic[] = [];
  readonly faultyLines = new Set<number>();

  constructor(private readonly file: string) {}

  at(line: number): Diagnostics {
    const add = (
      severity: Diagnostic['severity'],
      code: string,
      message: string,
      mend?: string,
    ): void => {
      this.all.push({ severity, code, file: this.file, line, message, ...(mend && { mend }) });
    };
    return {
      error: ({ code, message, mend }): void => {
        this.faultyLines.add(line);
        add('error', code, message, mend);
      },
      warning: (code, message, mend): void => add('warning', code, message, mend),
    };
  }

  of(severity: Diagnostic['severity']): Diagnostic[] {
    return this.all.filter((one) => one.severity === severity).sort((a, b) => a.line - b.line);
  }
}

/** The lines that are neither blank nor comments, with their numbers. */
function ruleLines(content: Uint8Array | string): { text: string; line: number }[] {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  if (bytes.length > MAX_CONFIG_BYTES) {
    const cause = `The file is larger than the limit of ${mebibytes(MAX_CONFIG_BYTES)}.`;
    throw new Refusal('file-too-large', cause, 'Check that this is the right file, or shorten it.');
  }
  const lines: { text: string; line: number }[] = [];
  splitLines(decodeText(bytes)).forEach((text, index) => {
    if (/^\s*[^\s#]/.test(text)) lines.push({ text, line: index + 1 });
  });
  if (lines.length <= MAX_RULES) return lines;
  const cause = `The file has ${lines.length} rules, and the limit is ${MAX_RULES}.`;
  throw new Refusal('too-many-rules', cause, 'Cover several programs with one user or group rule.');
}

function readLine(text: string, diagnostics: Diagnostics): LineReading | null {
  const words = splitWords(text);
  if (words.join(' ').length > MAX_RULE_LENGTH) {
    const cause = `The rule is longer than the limit of ${MAX_RULE_LENGTH} characters.`;
    throw new Refusal('line-too-long', cause, 'Put each rule on a line of its own.');
  }
  return words.length === 0 ? null : parseLine(words, diagnostics);
}

async function lookUpAccounts(
  readings: readonly LineReading[],
  lookUp: AccountLookup,
): Promise<Accounts> {
  const ask = async (database: AccountDatabase): Promise<ReadonlyMap<string, number>> => {
    const columns = ID_COLUMNS.filter((column) => DATABASES[column] === database);
    const ids = readings.flatMap((reading) => columns.map((column) => reading.ids[column]));
    const names = [...new Set(ids.filter((id) => typeof id === 'string'))];
    return names.length === 0 ? new Map() : lookUp(database, names);
  };
  const [passwd, group] = await Promise.all([ask('passwd'), ask('group')]);
  return { passwd, group };
}

function resolveId(reading: LineReading, column: IdColumn, accounts: Accounts): number | null {
  const written = reading.ids[column];
  if (typeof written !== 'string') return written;
  const database = DATABASES[column];
  const id = accounts[database].get(written);
  if (id !== undefined) return id;
  const kind = database === 'passwd' ? 'user' : 'group';
  throw new Refusal(
    kind === 'user' ? 'unknown-user' : 'unknown-group',
    `Unknown ${kind} ${quoted(written)} in the ${COLUMN_TITLES[column]} column.`,
    `Give a name that "getent ${database}" knows, a number or *.`,
  );
}

function tryClock(clock: StartSpec, now: Now, diagnostics: Diagnostics): void {
  if (clock.kind === 'named') return;
  const notes = attempt(diagnostics, () => resolveClock(clock, now))?.notes ?? [];
  for (const { code, message } of notes) diagnostics.warning(code, message);
}

function warnIfNoEffect(rule: Rule, earlier: readonly Rule[], diagnostics: Diagnostics): void {
  const hiding = hidingRule(rule, earlier);
  if (hiding !== undefined) {
    diagnostics.warning(
      'hidden-rule',
      `This rule is hidden by the rule on line ${hiding.line}, which matches first.`,
      hiding.always === rule.always
        ? 'Put the narrower rule first.'
        : 'Make it an ALWAYS rule, and put it first.',
    );
  }
  if (PROTECTED_PROGRAMS.includes(rule.program ?? '') && rule.clock.kind !== 'original') {
    const message = `This rule has no effect: ${rule.program} always keeps the real time.`;
    diagnostics.warning('protected-program', message, 'Remove the rule.');
  }
}

function resolveRules(
  readings: readonly NumberedReading[],
  accounts: Accounts,
  now: Now,
  report: Report,
): Rule[] {
  const rules: Rule[] = [];
  const repeats = new Map<string, number>();
  for (const reading of readings) {
    const { line, program, clock, always, inherit } = reading;
    const diagnostics = report.at(line);
    const [uid = null, gid = null, euid = null, egid = null] = ID_COLUMNS.map((column) =>
      attempt(diagnostics, () => resolveId(reading, column, accounts)),
    );
    if (clock !== null) tryClock(clock, now, diagnostics);
    if (clock === null || report.faultyLines.has(line)) continue;
    const meaning = JSON.stringify([
      program,
      uid,
      gid,
      euid,
      egid,
      describeClock(clock),
      always,
      inherit,
    ]);
    const repeat = repeats.get(meaning) ?? 0;
    repeats.set(meaning, repeat + 1);
    const rule = { ...reading, clock, uid, gid, euid, egid, key: `${meaning}${repeat}` };
    warnIfNoEffect(rule, rules, diagnostics);
    rules.push(rule);
  }
  return rules;
}

/** Faults of the file come back as errors. Only a failed lookup of names throws, a Refusal. */
export async function parseConfig(
  content: Uint8Array | string,
  context: ConfigContext,
): Promise<Config> {
  const report = new Report(context.file);
  const lines = attempt(report.at(0), () => ruleLines(content)) ?? [];
  const readings = lines.flatMap(({ text, line }) => {
    const diagnostics = report.at(line);
    const reading = attempt(diagnostics, () => readLine(text, diagnostics));
    return reading === null ? [] : [{ ...reading, line }];
  });
  const accounts = await lookUpAccounts(readings, context.lookUp);
  const rules = resolveRules(readings, accounts, context.now, report);
  return { rules, errors: report.of('error'), warnings: report.of('warning') };
}
