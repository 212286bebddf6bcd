import { Background, Session, eventually, requireProgram, useSandbox } from '../harness';
import { expectReal, expectSince } from '../session/support';
import { AHEAD, BEHIND } from '../waits/support';
import { expectClockUse, fixture, limited, sessionAt, startUntil } from './support';

async function faultOf(session: Session, job: Background): Promise<string | null> {
  const { processes } = await session.json('hourglass who me --json');
  return processes.find(({ pid }: { pid: number }) => pid === job.pid).fault;
}

const expectFault = (session: Session, job: Background, fault: string) =>
  eventually(async () => expect(await faultOf(session, job)).toMatch(fault));

describe('by default', () => {
  const sandbox = useSandbox();
  let session: Session;

  beforeAll(async () => {
    session = await sessionAt(sandbox, AHEAD);
  });

  requireProgram('python3')(
    'a program marked keep-text keeps its text, and who and explain say what that costs',
    async () => {
      const mark = `import os; os.setxattr("marked", "user.hourglass.keep-text", b"1")`;
      await sandbox.ok(`cp ${fixture(sandbox, 'own-text-static')} marked && python3 -c '${mark}'`);
      const job = await session.start('./marked');
      const { asOnDisk, time } = JSON.parse(await job.nextLine());
      expect(asOnDisk).toBe(true);
      expectSince(time, AHEAD);
      await expectFault(session, job, 'self-checking');
      expect(await session.ok(`hourglass explain ${job.pid}`)).toContain('keep-text');
    },
  );

  test('the same program without the mark has no fault', async () => {
    const job = await session.start('own-text-static');
    await job.nextLine();
    expect(await faultOf(session, job)).toBeNull();
  });

  test("a process with another version's runtime is left alone, and shows as a fault", async () => {
    const other = await sandbox.login();
    const job = await startUntil(other, 'other-runtime', 'marked');
    await other.ok(`hourglass attach @${AHEAD} --pid ${job.pid}`);
    await expectFault(other, job, 'other-runtime');
    expectReal(await job.ask());
  });

  test('a call site with no room for a jump still works, and shows as a fault', async () => {
    await expectFault(session, await startUntil(session, 'cramped-call', 'works'), 'unrewritten');
  });
});

describe('with --watch-calls', () => {
  const sandbox = useSandbox({ enabled: false });
  let session: Session;

  beforeAll(async () => {
    await sandbox.ok('hourglass enable --watch-calls');
    session = await sessionAt(sandbox, BEHIND);
  });

  test('generated code reads the private time', async () => {
    expectSince(await session.ok(limited('generated-call read')), BEHIND);
  });

  test('a wait in generated code shows as a fault', async () => {
    const job = await startUntil(session, 'generated-call wait', 'waiting');
    await expectFault(session, job, 'unseen-call');
  });

  test.each(['sleep', 'monotonic'])(
    'under warp, "%s" in generated code is a fault',
    async (call) => {
      const job = await session.start(`hourglass run warp 10 -- generated-call ${call}`);
      await job.nextLine();
      await expectFault(session, job, 'unseen-call');
      await job.stop();
    },
  );

  test('a call that the runtime has translated is shifted once, and is no fault', async () => {
    const job = await session.start('use-clock');
    expectClockUse(await job.nextLine(), BEHIND);
    expect(await faultOf(session, job)).toBeNull();
  });
});
