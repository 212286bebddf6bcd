import { setTimeout as sleep } from 'node:timers/promises';
import { Background, Session, useSandbox } from '../harness';
import { AHEAD, BEHIND, CLOCKS, SINGLE_WAITS, expectTimeouts, probe } from './support';

const sandbox = useSandbox();
const HOUR_MS = 3_600_000;

async function startWaiting(session: Session, ms: number): Promise<Background> {
  const options = `--ms ${ms} --limit 15000 --then announce ${SINGLE_WAITS.join(' ')}`;
  const waiting = await session.start(`${probe(sandbox)} wait ${options}`);
  expect(await waiting.nextLine()).toBe('waiting');
  return waiting;
}

/** Nothing may end before `command` is given, and everything must end after it. */
async function expectEndedBy(session: Session, waiting: Background, command: string, sinceMs = 0) {
  const leastMs = sinceMs === 0 ? 100 : performance.now() - sinceMs;
  await session.ok(`hourglass ${command}`);
  expect(await waiting.wait()).toBe(0);
  expectTimeouts(waiting.output(), leastMs, SINGLE_WAITS);
}

async function sessionOn(clock: string): Promise<Session> {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate ${clock}`);
  return session;
}

test.each(CLOCKS)('an hour ends when a clock that is $name moves on two', async ({ words }) => {
  const session = await sessionOn(words);
  await expectEndedBy(session, await startWaiting(session, HOUR_MS), 'setdate delta 2 hours');
});

test('a move that falls short of the deadline ends nothing', async () => {
  const session = await sessionOn(`@${BEHIND}`);
  const waiting = await startWaiting(session, HOUR_MS);
  const since = performance.now();
  await session.ok('hourglass setdate delta 30 minutes');
  await sleep(300);
  await expectEndedBy(session, waiting, 'setdate delta 31 minutes', since);
});

test('moving the clock back puts the deadline off', async () => {
  const session = await sessionOn(`@${AHEAD}`);
  const waiting = await startWaiting(session, 3000);
  const since = performance.now();
  await session.ok('hourglass setdate delta -1 hour');
  await sleep(3200 - (performance.now() - since));
  await expectEndedBy(session, waiting, 'setdate delta 2 hours', since);
});

test('a wait that began before the session had a clock follows it', async () => {
  const session = await sandbox.login();
  await expectEndedBy(session, await startWaiting(session, HOUR_MS), 'setdate delta 2 hours');
});

test('a change of speed brings the deadline nearer', async () => {
  const session = await sessionOn(`@${AHEAD}`);
  const waiting = await startWaiting(session, HOUR_MS);
  await expectEndedBy(session, waiting, 'setdate delta 1 second speed 10000');
});

test.each(['setdate original', 'disable'])('after %s, deadlines are real', async (command) => {
  const session = await sessionOn(`@${BEHIND}`);
  await expectEndedBy(session, await startWaiting(session, HOUR_MS), command);
});
