import { Session, eventually, useSandbox } from '../harness';
import { AHEAD } from './support';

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
