import fc from 'fast-check';
import { NS_PER_SECOND } from '../../shared/clock';
import { Refusal } from '../../shared/refusal';
import { toProblem } from '../../shared/rules/rule';
import { printable, textFromBytes } from '../../shared/text/printable';
import { describeClock } from '../../shared/time/describe';
import { formatDateTime } from '../../shared/time/format';
import { parseClock } from '../../shared/time/parse';
import { inZone, openZone, UTC } from '../../shared/time/zone';
import { describeRule, formatIso, read, resolve } from '../language/support';
import { clocks, instants, options, soundClocks, spliced, zones } from './support';

const soundRules = fc
  .tuple(
    fc.constantFrom('*', 'payroll', '"my job"', 'fourteen_chars'),
    fc.constantFrom('* * * *', 'jill john 0 0', '1 * root "domain users"'),
    soundClocks,
    fc.constantFrom('', 'always', 'inherit always # note'),
  )
  .map((columns) => columns.join(' '));
const files = fc.oneof(
  fc
    .array(fc.oneof(soundRules, spliced(soundRules)), { maxLength: 6 })
    .map((lines) => Buffer.from(lines.join('\n'))),
  fc.uint8Array({ maxLength: 200 }),
);

/** Undefined for a refusal that is fit to show; any other exception fails the test. */
function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    expect(error.message).toBe(printable(error.message));
    expect(error.mend).toMatch(/\w/);
    return undefined;
  }
}

test('every form of an instant gives that instant', () => {
  fc.assert(
    fc.property(instants, zones, (ns, zone) => {
      const [year, month, day, ...time] = formatDateTime(inZone(ns, UTC)).split(/\D/);
      const forms = [
        `${year}${month}${day}${time.join('')}`,
        `${month}/${day}/${year} ${time.join(':')}`,
        `${year}/${Number(month)}/${Number(day)} ${time.join('')}`,
        ...(Number(day) > 12 ? [`${day}-${month}-${year} ${time.join(':')}`] : []),
        formatIso(inZone(ns, zone)),
        `@${ns / NS_PER_SECOND}`,
      ];
      for (const form of forms) expect(resolve(form, { zone: UTC }).line.baseNs).toBe(ns);
    }),
    options,
  );
});

test('a local time that was shown is read back, or as its earlier twin with a note', () => {
  fc.assert(
    fc.property(instants, zones, (ns, zone) => {
      const shown = formatDateTime(inZone(ns, zone));
      const { line, notes } = resolve(shown, { zone });
      expect(formatDateTime(inZone(line.baseNs, zone))).toBe(shown);
      expect(line.baseNs === ns || (line.baseNs < ns && notes.length === 1)).toBe(true);
    }),
    options,
  );
});

test('any words are refused, or give a clock in range whose standard spelling means the same', () => {
  fc.assert(
    fc.property(clocks, zones, (words, zone) => {
      const spec = unlessRefused(() => parseClock(words));
      if (spec === undefined) return;
      const spelling = describeClock(spec);
      expect(describeClock(parseClock(spelling))).toBe(spelling);
      if (['named', 'pause', 'resume'].includes(spec.kind)) return;
      const line = unlessRefused(() => resolve(words, { zone }).line);
      if (line === undefined) return;
      expect(resolve(spelling, { zone }).line).toEqual(line);
      expect(line.baseNs >= 0n && line.baseNs < 253_402_400_000n * NS_PER_SECOND).toBe(true);
    }),
    options,
  );
});

test('any TZ is refused, or gives an offset of about a day at most', () => {
  const sound = fc.constantFrom(
    'Asia/Tokyo',
    'EST5EDT',
    'AAA-1BBB,M3.5.0/-1,J300/3:30',
    '<+03>-3<+04>,0,365',
  );
  fc.assert(
    fc.property(spliced(spliced(sound)), instants, (tz, ns) => {
      const offset = unlessRefused(() => inZone(ns, openZone(tz)).offsetSeconds) ?? 0;
      expect(Math.abs(offset)).toBeLessThan(27 * 3600);
    }),
    options,
  );
});

test('any file gives printable diagnostics, and rules that read back the same', async () => {
  await fc.assert(
    fc.asyncProperty(files, async (content) => {
      const { rules, errors, warnings } = await read(content);
      for (const one of [...errors, ...warnings])
        expect(toProblem(one).message).not.toMatch(/\p{Cc}/u);
      const plain = rules.filter((rule) => /^[ -~]*$/.test(rule.text));
      const again = await read(plain.map(describeRule).join('\n'));
      expect(again.rules.map(describeRule)).toEqual(plain.map(describeRule));
    }),
    options,
  );
});

test('any bytes become one line of well-formed text', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      const text = printable(textFromBytes(bytes));
      expect(text).not.toMatch(/[\p{Cc}\p{Cs}]/u);
      expect(printable(text)).toBe(text);
    }),
    options,
  );
});

test.each(['1', '1 ', '1d', '- ', '"a" ', '\r', ' ', '1/', 'delta ', '\xe9'])(
  'a megabyte of %j is dealt with, not pored over',
  async (piece) => {
    const text = piece.repeat(1_000_000 / piece.length);
    expect(unlessRefused(() => parseClock(`delta ${text} x`))).toBeUndefined();
    expect((await read(Buffer.from(`a * * * * ${text}x`, 'latin1'))).errors).not.toEqual([]);
  },
);
