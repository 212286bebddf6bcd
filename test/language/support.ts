import { NS_PER_SECOND } from '../../shared/clock';
import { Refusal } from '../../shared/refusal';
import { parseConfig } from '../../shared/rules/parse';
import { ID_COLUMNS, type Rule } from '../../shared/rules/rule';
import { quoteWord } from '../../shared/text/words';
import { describeClock } from '../../shared/time/describe';
import { formatUtcOffset, type ZonedTime } from '../../shared/time/format';
import { parseClock } from '../../shared/time/parse';
import { resolveClock } from '../../shared/time/resolve';
import type { LineSpec } from '../../shared/time/spec';
import { inZone, openZone } from '../../shared/time/zone';

export const ns = (iso: string) => (BigInt(Date.parse(iso)) * NS_PER_SECOND) / 1000n;

/** The moment of the manual's quick start, a quarter of a second on. */
export const now = {
  realNs: ns('1998-04-06T13:21:15.250-07:00'),
  zone: openZone('America/Los_Angeles'),
};

export function resolve(words: string | string[], changes = {}) {
  const context = { ...now, ...changes };
  const { line, notes } = resolveClock(parseClock(words) as LineSpec, context);
  return { line, notes, time: formatIso(inZone(line.baseNs, context.zone)) };
}

export function refusalOf(action: () => unknown): Refusal {
  try {
    action();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
  throw new Error('It was not refused');
}

const accounts = {
  passwd: { root: 0, nobody: 65534, jill: 1001, josé: 1002, delta: 1003 },
  group: { root: 0, john: 105, 'domain users': 513 },
};

export const lookUp = async (database: 'passwd' | 'group') =>
  new Map(Object.entries(accounts[database]));

export const read = (content: string | Uint8Array) =>
  parseConfig(content, { file: 'hgconfig', lookUp, now });

/** ISO 8601 to the millisecond: `2032-05-14T10:30:00.000-07:00`, or with `Z`. */
export function formatIso({ ns, offsetSeconds }: ZonedTime): string {
  const wall = new Date(Number(ns / 1_000_000n) + offsetSeconds * 1000).toISOString();
  return offsetSeconds === 0 ? wall : wall.replace('Z', formatUtcOffset(offsetSeconds));
}

/** The rule as a line of hgconfig, in standard spelling. */
export function describeRule({ program, ids, clock, always, inherit }: Rule): string {
  const names = [program, ...ID_COLUMNS.map((column) => ids[column])];
  const words = [...names.map((name) => quoteWord(String(name ?? '*'))), describeClock(clock)];
  return [...words, always && 'always', inherit && 'inherit'].filter(Boolean).join(' ');
}
