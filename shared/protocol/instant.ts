/** Instants travel as ISO 8601 text in UTC, to the nanosecond: `2032-05-14T17:30:00.000000000Z`. */

import { NS_PER_MS } from '../clock';

/** The furthest that a Date reaches; a fast clock that is left to run passes it. */
const LIMIT_NS = 8_640_000_000_000_000n * NS_PER_MS;

export function toInstant(ns: bigint): string {
  const bounded = ns > LIMIT_NS ? LIMIT_NS : ns < -LIMIT_NS ? -LIMIT_NS : ns;
  const belowMs = ((bounded % NS_PER_MS) + NS_PER_MS) % NS_PER_MS;
  const toMs = new Date(Number((bounded - belowMs) / NS_PER_MS)).toISOString().slice(0, -1);
  return `${toMs}${String(belowMs).padStart(6, '0')}Z`;
}

export function fromInstant(instant: string): bigint {
  return BigInt(Date.parse(`${instant.slice(0, -7)}Z`)) * NS_PER_MS + BigInt(instant.slice(-7, -1));
}
