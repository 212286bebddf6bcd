import { setTimeout as sleep } from 'node:timers/promises';
import { Background, Session, useSandbox } from '../harness';
import {
  AHEAD,
  BEHIND,
  CLOCKS,
  FROZEN,
  SINGLE_WAITS,
  expectLengths,
  expectTimeouts,
  probe,
} from './support';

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
  const waiting = await startWaiting(session, HOUR_MS);
  await session.ok('hourglass setdate delta 2 hours');
  await waiting.wait();
  expectTimeouts(waiting.output(), 100, SINGLE_WAITS);
});

test('a wait that starts just as the clock moves is not missed', async () => {
  const session = await sandbox.login();
  const prompt = await session.start('hourglass');
  const options = `--from ${FROZEN} --ms ${HOUR_MS} --limit 5000 --waiters 10 --spread 150`;
  for (let round = 0; round < 10; round++) {
    await prompt.ask(`setdate absolute @${FROZEN} --json`);
    const waiting = await session.start(
      `${probe(sandbox)} wait ${options} ${SINGLE_WAITS.join(' ')}`,
    );
    await sleep(round * 10);
    await prompt.ask('setdate delta 2 hours --json');
    await waiting.wait();
    expectTimeouts(waiting.output(), 0, SINGLE_WAITS);
  }
  await prompt.stop();
});

test('a change of speed brings the deadline nearer', async () => {
  const session = await sessionOn(`@${AHEAD}`);
  const waiting = await startWaiting(session, HOUR_MS);
  await expectEndedBy(session, waiting, 'setdate delta 1 second speed 10000');
});

test('back on the real time, a deadline of a clock that was behind has passed', async () => {
  const session = await sessionOn(`@${BEHIND}`);
  await expectEndedBy(session, await startWaiting(session, HOUR_MS), 'setdate original');
});

test('disable ends the waits of a clock that was behind, and lengthens no others', async () => {
  const [behind, ahead] = [await sessionOn(`@${BEHIND}`), await sessionOn(`@${AHEAD}`)];
  const waitingBehind = await startWaiting(behind, HOUR_MS);
  const waitingAhead = await startWaiting(ahead, 2000);
  await expectEndedBy(behind, waitingBehind, 'disable');
  await waitingAhead.wait();
  expectLengths(waitingAhead.output(), 2000, SINGLE_WAITS);
});
