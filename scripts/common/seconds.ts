/** Tells which clock a program read, from the seconds that it printed. */

import { DAY_SECONDS } from '../../shared/time/spans';

export function realSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

export function isAbout(seconds: number, expectedSeconds: number): boolean {
  return Math.abs(seconds - expectedSeconds) < DAY_SECONDS;
}
