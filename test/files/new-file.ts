/** Judges what test/fixtures/new-file.c and its kin print, from a sandbox or from a guest. */

import { LAG_NS, SECOND_NS, expectOnClock } from './support';

export interface Expected {
  start: number;
  speed: number;
  givenSeconds: number;
  /** The date of /etc/passwd, from `stat -c %.9Y` with no clock. */
  old: string;
}

export function expectNewFile(output: string, expected: Expected): void {
  const pairs = output.split('\n').map((line) => line.split(' '));
  const { before, after, old, given, ...stamps } = Object.fromEntries(
    pairs.map(([name, ns]) => [name, BigInt(ns)]),
  );
  expectOnClock(Number(before / SECOND_NS), expected);
  expect(Object.keys(stamps)).toEqual(expect.arrayContaining(['access', 'modify', 'change']));
  const earliest = before - LAG_NS * BigInt(expected.speed);
  const strays = Object.entries<bigint>(stamps).filter(([, ns]) => ns < earliest || ns > after);
  // As text, since Jest cannot send a bigint from one of its processes to another.
  expect(strays.map(([name, ns]) => `${name} ${ns} is not in ${earliest}..${after}`)).toEqual([]);
  expect(String(old)).toBe(expected.old.replace('.', ''));
  expect(String(given)).toBe(`${expected.givenSeconds}500000000`);
}
