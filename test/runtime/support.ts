/** Runs fixtures on clocks, and judges the reports of test/fixtures/clock-use.h. */

import { eventually, type Background, type Sandbox, type Session } from '../harness';
import { expectSince } from '../session/support';
import { AHEAD, BEHIND, reports } from '../waits/support';

const WAIT_MS = 50;
export const HOUR_MS = 3_600_000;

/** A wait on the wrong clock can last for years, so whatever is not started apart has a limit. */
export const limited = (command: string): string => `timeout --signal KILL 20 ${command}`;

export const fixture = (sandbox: Sandbox, name: string): string =>
  `${sandbox.checkout}/build/fixtures/${name}`;

export async function sessionAt(sandbox: Sandbox, start: number, user?: string): Promise<Session> {
  const session = await sandbox.login({ user });
  await session.ok(`hourglass setdate @${start}`);
  return session;
}

export interface Clocked {
  session: Session;
  start: number;
}

/**
 * Two sessions for the tests of a file, which must leave their clocks alone. A deadline that is
 * not translated ends at once on the first, and never on the second.
 */
export function useClocks(sandbox: Sandbox): { behind: Clocked; ahead: Clocked } {
  const clocks = { behind: { start: BEHIND } as Clocked, ahead: { start: AHEAD } as Clocked };
  beforeAll(async () => {
    for (const clock of Object.values(clocks)) {
      clock.session = await sessionAt(sandbox, clock.start);
    }
  });
  return clocks;
}

interface ClockUse {
  reads: Record<string, number>;
  waitsMs: Record<string, number>;
}

export function expectClockUse(output: string, start: number): void {
  expect(output).toMatch(/^\{"reads"/m);
  const { reads, waitsMs } = reports<ClockUse>(output).at(-1)!;
  for (const seconds of Object.values(reads)) expectSince(seconds, start);
  expect(Object.entries(waitsMs).filter(([, ms]) => ms < WAIT_MS)).toEqual([]);
}

/** Runs a command that reports its use of the clock on each, and gives the outputs. */
export async function expectFollows(
  clocks: Record<string, Clocked>,
  command: string,
): Promise<string[]> {
  const outputs: string[] = [];
  for (const { session, start } of Object.values(clocks)) {
    const output = await session.ok(limited(command));
    expectClockUse(output, start);
    outputs.push(output);
  }
  return outputs;
}

/** Starts a fixture, and returns when it has said `word` and its main thread sleeps. */
export async function startUntil(
  session: Session,
  command: string,
  word: string,
): Promise<Background> {
  const job = await session.start(command);
  expect(await job.nextLine()).toBe(word);
  await eventually(() => session.ok(`[[ $(</proc/${job.pid}/stat) == *') S '* ]]`));
  return job;
}

/** Gives its output, once it has ended well. Unlike `wait`, it does not hang with the process. */
export async function finished(session: Session, job: Background): Promise<string> {
  await eventually(() => session.ok(`[ ! -e /proc/${job.pid} ]`));
  expect({ status: await job.wait(), output: job.output() }).toMatchObject({ status: 0 });
  return job.output();
}

export const attach = (session: Session, job: Background, start: number, flags = '') =>
  session.ok(`hourglass attach @${start} --pid ${job.pid} ${flags}`);

/** What cancel-on-set prints when the clock is set. */
export const CANCELLED_ON_SET = {
  blocked: 'ECANCELED',
  polled: 'ECANCELED',
  again: 'EAGAIN',
  unflagged: 'EAGAIN',
};
