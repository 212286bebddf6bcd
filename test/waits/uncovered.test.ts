import { Session, eventually, requireProgram, useSandbox } from '../harness';
import { AHEAD, probe } from './support';

const sandbox = useSandbox();

async function expectShownEverywhere(session: Session, program: string): Promise<void> {
  await eventually(async () => {
    const { processes } = await session.json('hourglass who me --json');
    expect(processes).toContainEqual(
      expect.objectContaining({ program, fault: expect.any(String) }),
    );
  });
  expect((await session.json('hourglass status --json')).processes.faulty).toBeGreaterThan(0);
  expect((await session.json('hourglass showlog events --json')).events).toContainEqual(
    expect.objectContaining({ kind: 'fault', text: expect.stringContaining(program) }),
  );
}

test('a process without a vDSO shows in who, status and the event log', async () => {
  const session = await sandbox.login();
  const process = await session.start('no-vdso');
  expect(await process.nextLine()).toBe('unmapped');
  await session.ok(`hourglass setdate @${AHEAD}`);
  await expectShownEverywhere(session, 'no-vdso');
  await process.stop();
});

requireProgram('strace')('so does a timed wait that a tracer keeps from the gate', async () => {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate @${AHEAD}`);
  const wait = 'wait --limit 60000 --then announce clock_nanosleep';
  const traced = await session.start(`strace -f -o /dev/null ${probe(sandbox)} ${wait}`);
  expect(await traced.nextLine()).toBe('waiting');
  await expectShownEverywhere(session, 'hourglass-probe-dynamic');
});
