/** The clocks on which files are tried, and sessions that have a folder to themselves. */

import { type Sandbox, type Session } from '../harness';
import { AHEAD, CLOCKS } from '../waits/support';

export const SECOND_NS = 1_000_000_000n;
/** The kernel's stamps lag by a tick or two, and by more when a virtual machine stalls. */
export const LAG_NS = 100_000_000n;

export const FILE_CLOCKS = [
  ...CLOCKS.map((clock) => ({ ...clock, speed: clock.name === 'frozen' ? 0 : 1 })),
  { name: 'at speed 60', words: `@${AHEAD} speed 60`, start: AHEAD, speed: 60 },
];
export const RUNNING_CLOCKS = FILE_CLOCKS.filter(({ speed }) => speed === 1);

export const IN_NEW_FOLDER = 'cd "$(mktemp -d -p "$HOME")"';

/** Without words, it has no clock. */
export async function sessionOn(sandbox: Sandbox, words?: string): Promise<Session> {
  const session = await sandbox.login({ user: 'tester' });
  if (words) await session.ok(`hourglass setdate ${words}`);
  await session.ok(IN_NEW_FOLDER);
  return session;
}

/** Runs a command with no clock, as the same user and in the session's folder. */
export async function outside(sandbox: Sandbox, session: Session, command: string) {
  const folder = await session.ok('pwd');
  return sandbox.briefly((other) => other.ok(`cd ${folder} && ${command}`), { user: 'tester' });
}

/** A fast clock runs on while a loaded machine works through the tests. */
export function expectOnClock(seconds: number, { start, speed }: { start: number; speed: number }) {
  expect(seconds).toBeGreaterThanOrEqual(start);
  expect(seconds).toBeLessThanOrEqual(start + 600 * speed);
}
