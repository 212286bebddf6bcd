/** The time with which the kernel stamps files. It lags the real time by up to two ticks. */

import { setTimeout as sleep } from 'node:timers/promises';
import { NS_PER_MS, NS_PER_SECOND } from '../../shared/clock';
import { libc } from './native';
import { realNowNs } from './real-time';

const CLOCK_REALTIME_COARSE = 5;
const LONGEST_LAG_MS = 50;

function stampNowNs(): bigint {
  const time = Buffer.alloc(16);
  libc.clock_gettime(CLOCK_REALTIME_COARSE, time);
  return time.readBigInt64LE(0) * NS_PER_SECOND + time.readBigInt64LE(8);
}

/** Resolves once no file can be given an earlier stamp. */
export async function stampsReach(realNs: bigint): Promise<void> {
  if (realNowNs() - realNs > BigInt(LONGEST_LAG_MS) * NS_PER_MS) return;
  for (let waits = 0; waits < LONGEST_LAG_MS && stampNowNs() < realNs; waits++) await sleep(1);
}
