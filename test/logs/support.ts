import { join } from 'node:path';
import { Sandbox, Session } from '../harness';

export const FROZEN_TEXT = '2032-05-14T17:30:00';
export const KNOWN = { clock_gettime: 3, gettimeofday: 5, time: 7 };
export const NONE = { clock_gettime: 0, gettimeofday: 0, time: 0 };

export const callLog = (sandbox: Sandbox) => join(sandbox.home, 'hourglass_call.log');
export const eventLog = (sandbox: Sandbox) => join(sandbox.home, 'hourglass_event.log');

/** Gives several commands to one `hourglass`. */
export function give(to: Sandbox | Session, ...commands: string[]): Promise<string> {
  return to.ok('hourglass', { input: commands.map((command) => `${command}\n`).join('') });
}

export async function frozenSession(sandbox: Sandbox, user?: string): Promise<Session> {
  const session = await sandbox.login({ user });
  await session.ok(`hourglass setdate absolute ${FROZEN_TEXT}Z`);
  return session;
}

/** Runs known-calls to its end, and gives its PID. */
export async function makeCalls(session: Session, counts = '3 5 7'): Promise<number> {
  return Number(await session.ok(`known-calls ${counts}`));
}

export async function recordsOf(sandbox: Sandbox, pid: number) {
  return JSON.parse(await sandbox.ok(`hourglass showlog calls --pid ${pid} --json`)).records;
}
