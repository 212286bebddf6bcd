import fc from 'fast-check';
import { NS_PER_SECOND } from '../../shared/clock';
import { inZone, openZone } from '../../shared/time/zone';
import { formatIso } from '../language/support';

// scripts/fuzz-parsers sets these for a long run.
export const optionsFor = (usualRuns: number) => ({
  seed: Number(process.env.FUZZ_SEED ?? 2038),
  numRuns: Number(process.env.FUZZ_RUNS ?? usualRuns),
});
export const options = optionsFor(500);
if (process.env.FUZZ_RUNS) jest.setTimeout(3_600_000);

export const zones = fc.constantFrom(
  ...['UTC', 'America/New_York', 'Australia/Lord_Howe', 'CET-1CEST,M3.5.0,M10.5.0/3'].map(openZone),
);
export const instants = fc
  .bigInt(86_400n, 253_402_000_000n)
  .map((seconds) => seconds * NS_PER_SECOND);
export const spliced = (text: fc.Arbitrary<string>) =>
  fc
    .tuple(text, fc.nat(40), fc.nat(3), fc.constantFrom('', ...'0019-+/:.,@*#"T \0é', '99999999'))
    .map(([whole, at, cut, insert]) => whole.slice(0, at) + insert + whole.slice(at + cut));

const term = fc
  .tuple(
    fc.oneof(fc.integer({ min: -99, max: 99 }), fc.maxSafeInteger(), fc.integer()),
    fc.constantFrom('years', 'mo', 'w', 'day', 'hours', 'min', 's'),
  )
  .map((words) => words.join(' '));
export const soundClocks = fc
  .tuple(
    fc.oneof(
      fc
        .tuple(fc.constantFrom('', 'act', 'rct'), instants, zones)
        .map(([method, ns, zone]) => `${method} ${formatIso(inZone(ns, zone))}`),
      fc.array(fc.nat(99), { minLength: 3, maxLength: 3 }).map((numbers) => numbers.join('/')),
      fc.array(term, { minLength: 1, maxLength: 4 }).map((terms) => `delta ${terms.join(' ')}`),
      fc.constantFrom(
        'orig',
        '@name',
        '@2147483647',
        '19991231235959',
        '* dt 1 year',
        '1/1/00 7:45 pm',
        '',
      ),
    ),
    fc.constantFrom('', '', ' speed 60', ' speed 1/3', ' warp 60', ' warp 1', ' warp idle'),
    fc.constantFrom('', '', '', ' files real', ' files shift'),
  )
  .map((parts) => parts.join(''));
export const clocks = fc.oneof(
  soundClocks,
  spliced(soundClocks),
  spliced(spliced(soundClocks)),
  fc.fullUnicodeString(),
);
