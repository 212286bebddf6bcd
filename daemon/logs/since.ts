/** The value of `--since`: a span back from the real now, or a real date and time. */

import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { parseClock } from '../../shared/time/parse';
import { isDelta, parseTerms } from '../../shared/time/parse-delta';
import { resolveClock } from '../../shared/time/resolve';
import { UNITS, type Delta, type LineSpec } from '../../shared/time/spec';
import { nowIn } from '../host/real-time';

const MIDNIGHT = { hour: 0, minute: 0, second: 0, fractionNs: 0 };

function backwards(span: Delta): LineSpec {
  const delta = Object.fromEntries(UNITS.map((unit) => [unit, -Math.abs(span[unit])])) as Delta;
  return { kind: 'delta', fromReal: true, delta, rate: 0n };
}

function parseSince(text: string): LineSpec {
  // In a log, `10m` can only mean minutes.
  const span = text.replace(/\s+ago\s*$/i, '').replace(/(?<=\d)m\b/i, 'min');
  const words = span.split(/\s+/);
  if (isDelta(words)) return backwards(parseTerms(words));
  const spec = parseClock(text, { fromShell: false });
  if (spec.kind !== 'relative') throw new Refusal('bad-date', 'It is a clock, not a time.');
  const { moment } = spec;
  if (moment.kind === 'epoch') return spec;
  return { ...spec, moment: { ...moment, time: moment.time ?? MIDNIGHT } };
}

export function resolveSinceUs(text: string, timeZone = 'UTC'): number {
  const now = nowIn(timeZone);
  try {
    return Number(resolveClock(parseSince(text), now).line.baseNs / 1000n);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new Refusal(
      'bad-since',
      `Cannot use --since ${quoted(text)}: ${error.message}`,
      'Give a real date and time, such as "2026-05-14 10:30", or a span, such as "10 minutes".',
    );
  }
}
