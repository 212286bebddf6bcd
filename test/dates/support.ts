/** Judges the reports of test/fixtures/agreeing.h. */

import { readFileSync } from 'node:fs';
import { expectSince } from '../session/support';
import { reports } from '../waits/support';

interface Checks {
  seconds: number;
  checks: number;
  failed: string[];
}

export const BUILDS = ['', '-static', '-musl', '-musl-dynamic'];

export const realBootTime = (): number =>
  Number(/^btime (\d+)$/m.exec(readFileSync('/proc/stat', 'utf8'))![1]);

export function expectAgreement(output: string, start: number): void {
  expect(output).toMatch(/^\{"seconds"/m);
  const { seconds, checks, failed } = reports<Checks>(output).at(-1)!;
  expect(failed).toEqual([]);
  expect(checks).toBeGreaterThan(0);
  expectSince(seconds, start);
}

/** For a date that has been through up to three roundings to whole seconds. */
export function expectAbout(seconds: number | string, start: number): void {
  expectSince(seconds, start - 2);
}
