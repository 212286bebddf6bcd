import { setTimeout as sleep } from 'node:timers/promises';
import { Background, Session, eventually, useSandbox } from '../harness';
import { keepers, stop } from '../safety/support';
import { AHEAD, BEHIND, SINGLE_WAITS, expectLengths, probe } from './support';

const sandbox = useSandbox();
/** Long enough for a busy machine to replace the gate meanwhile. */
const WAIT_MS = 3000;

async function startWaiting(seconds: number): Promise<[Session, Background]> {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate @${seconds}`);
  const options = `--ms ${WAIT_MS} --limit 10000 --then announce ${SINGLE_WAITS.join(' ')}`;
  const waiting = await session.start(`${probe(sandbox)} wait ${options}`);
  expect(await waiting.nextLine()).toBe('waiting');
  return [session, waiting];
}

async function expectOnTime(waiting: Background, stopped = false): Promise<void> {
  expect(await waiting.wait()).toBe(0);
  expectLengths(waiting.output(), WAIT_MS, SINGLE_WAITS, { stopped });
}

async function stopAndContinue(session: Session, waiting: Background): Promise<void> {
  await session.ok(`kill -STOP ${waiting.pid}`);
  const states = () => session.ok(`ps -L -o state= -p ${waiting.pid} | sort -u`);
  await eventually(async () => expect(await states()).toBe('T'));
  await sleep(100);
  await session.ok(`kill -CONT ${waiting.pid}`);
}

const CLOCKS = [
  { name: 'ahead', seconds: AHEAD },
  { name: 'behind', seconds: BEHIND },
];

test.each(CLOCKS)('waits outlast SIGSTOP and SIGCONT on a clock that is $name', async (clock) => {
  const [session, waiting] = await startWaiting(clock.seconds);
  await stopAndContinue(session, waiting);
  await expectOnTime(waiting, true);
});

test.each([
  ['TERM', 143],
  ['KILL', 137],
])('SIG%s ends a waiting process, and its parent is told', async (signal, status) => {
  const [, waiting] = await startWaiting(AHEAD);
  expect(await waiting.stop(signal)).toBe(status);
});

test.each(['daemon', 'gate'])('waits outlast the death of the %s', async (part) => {
  const { pid } = JSON.parse(await sandbox.ok('hourglass status --json'))[part];
  const [session, waiting] = await startWaiting(BEHIND);
  await session.ok(`kill -KILL ${pid}`);
  await expectOnTime(waiting);
  await sandbox.ok('hourglass startup');
});

test.each(CLOCKS)(
  'a wait that restarts while no gate runs keeps its deadline on a clock that is $name',
  async (clock) => {
    const rescuer = await sandbox.login();
    const [daemon, guard, gate] = await keepers(rescuer);
    const [, waiting] = await startWaiting(clock.seconds);
    await stop(rescuer, daemon, guard);
    try {
      await rescuer.ok(`kill -KILL ${gate}`);
      await stopAndContinue(rescuer, waiting);
    } finally {
      await rescuer.ok(`kill -CONT ${guard} ${daemon}`);
    }
    await expectOnTime(waiting, true);
  },
);
