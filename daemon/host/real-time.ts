import * as fs from 'node:fs';
import { callerZone } from '../../shared/time/caller-zone';
import type { Now } from '../../shared/time/resolve';
import { openZone } from '../../shared/time/zone';

export const NS_PER_MS = 1_000_000n;

/** The daemon is exempt from every clock, so its own time is the real one. */
export function realNowNs(): bigint {
  return BigInt(Date.now()) * NS_PER_MS;
}

/** The present moment in a caller's zone, or else in the daemon's. */
export function nowIn(timeZone?: string): Now {
  const zone = openZone(timeZone ?? callerZone(process.env, fs));
  return { zone, realNs: realNowNs() };
}
