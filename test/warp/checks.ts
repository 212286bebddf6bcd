/** Runs and judges the fixtures that are built on test/fixtures/agreeing.h. */

import type { Background, Session } from '../harness';

export function expectChecks(output: string): void {
  expect(output).toMatch(/^\{"seconds"/m);
  const { checks, failed } = JSON.parse(output.split('\n').at(-1)!);
  expect(failed).toEqual([]);
  expect(checks).toBeGreaterThan(0);
}

/** Starts a fixture that is built on test/fixtures/timed-cases.h, and returns when all wait. */
export async function startCases(session: Session, command: string): Promise<Background> {
  const job = await session.start(command);
  expect(await job.nextLine()).toBe('waiting');
  return job;
}

let clocksMade = 0;

/** Gives the name of a new clock at warp 1. */
export async function makeClock(session: Session, paused = false): Promise<string> {
  const name = `clock${++clocksMade}`;
  await session.ok(`hourglass clocks create ${name} 2002-01-01 warp 1`);
  if (paused) await session.ok(`hourglass clocks pause ${name}`);
  return name;
}
