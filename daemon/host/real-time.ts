import * as fs from 'node:fs';
import { NS_PER_MS } from '../../shared/clock';
import { callerZone } from '../../shared/time/caller-zone';
import type { Now } from '../../shared/time/resolve';
import { openZone, UTC, type Zone } from '../../shared/time/zone';

/** The daemon is exempt from every clock, so its own time is the real one. */
export function realNowNs(): bigint {
  return BigInt(Date.now()) * NS_PER_MS;
}

/** The present moment in a caller's zone, or else in the daemon's. */
export function nowIn(timeZone?: string): Now {
  return { zone: timeZone === undefined ? ownZone() : openZone(timeZone), realNs: realNowNs() };
}

/** The C library, too, takes a TZ that it does not know for UTC. */
function ownZone(): Zone {
  try {
    return openZone(callerZone(process.env, fs));
  } catch {
    return UTC;
  }
}
