import { requireProgram, useSandbox, type Session } from '../harness';
import {
  follower,
  frozen,
  load,
  mark,
  marksIn,
  reads,
  shellReads,
  status,
  warningCodes,
} from '../precedence/support';

const sandbox = useSandbox();
let session: Session;

beforeEach(async () => {
  session = await sandbox.login();
});

test('setdate reaches descendants that have left the session, and moves them again', async () => {
  const early = await follower(session, 'setsid');
  await session.ok(`hourglass setdate ${frozen(1)}`);
  const late = await follower(session, 'setsid');
  expect([await early.reads(), await late.reads()]).toEqual([1, 1]);
  await session.ok(`hourglass setdate ${frozen(2)}`);
  expect([await early.reads(), await late.reads()]).toEqual([2, 2]);
  await session.ok('hourglass setdate original');
  expect([await early.reads(), await late.reads()]).toEqual(['real', 'real']);
});

test('the closest clock holds: a run, and an inner session, keep theirs', async () => {
  const run = await follower(session, `hourglass run ${frozen(1)} --`);
  const inner = await follower(
    session,
    `setsid sh -c 'hourglass setdate ${frozen(2)} >/dev/null; exec "$@"' sh`,
  );
  await session.ok(`hourglass setdate ${frozen(3)}`);
  expect([await run.reads(), await inner.reads(), await shellReads(session)]).toEqual([1, 2, 3]);
  await session.ok(`hourglass detach --pid ${run.pid}`);
  expect(await run.reads()).toBe(3);
});

test('setdate under run takes effect for the caller', async () => {
  const script = `hourglass setdate ${frozen(2)} >/dev/null; date +%s`;
  expect(await reads(session, `hourglass run ${frozen(1)} -- sh -c '${script}'`)).toBe(2);
});

test('setdate original gives the real time to a session that inherited a clock, and only to it', async () => {
  await session.ok(`hourglass setdate ${frozen(1)}`);
  const script = 'date +%s; hourglass setdate original >/dev/null; date +%s';
  expect(marksIn(await session.ok(`setsid --wait sh -c '${script}'`))).toEqual([1, 'real']);
  expect(await shellReads(session)).toBe(1);
});

test('under a user rule, delta starts from the rule, and original is the real time', async () => {
  await load(session, [`* other * * * ${frozen(0)}`, `* tester * * * ${frozen(1)} always`]);
  const other = await sandbox.login({ user: 'other' });
  const { after } = await other.json('hourglass setdate delta 1 hour --json');
  expect(Date.parse(after.utc) / 1000).toBe(mark(3600));
  await other.ok('hourglass setdate original');
  expect([await reads(other), await shellReads(other)]).toEqual(['real', 'real']);

  const tester = await sandbox.login({ user: 'tester' });
  expect(await warningCodes(tester, `setdate ${frozen(2)}`)).toEqual(['outranked']);
  expect(await warningCodes(tester, 'setdate original')).toEqual(['still-private']);
  await load(session, []);
});

requireProgram('sudo', 'script')(
  'under sudo, with or without its own terminal, setdate means the session that ran sudo',
  async () => {
    sandbox.write(
      'sudoers',
      'Defaults use_pty, !fqdn, !syslog, !pam_acct_mgmt, !pam_session\ntester ALL=(ALL) NOPASSWD:SETENV: ALL\n',
      0o440,
    );
    await session.ok('mount --bind sudoers /etc/sudoers');
    const tester = await sandbox.login({ user: 'tester' });
    const setdate = (number: number) =>
      `sudo -E env "PATH=$PATH" hourglass setdate ${frozen(number)} >/dev/null 2>&1`;
    await tester.ok(setdate(1));
    expect(await shellReads(tester)).toBe(1);
    expect(
      await reads(
        tester,
        `script -qec '${setdate(2)}; date +%s >read' /dev/null >/dev/null; cat read`,
      ),
    ).toBe(2);
    expect(await shellReads(tester)).toBe(1);
  },
);

test('a clock is freed with its last process', async () => {
  const before = (await status(session)).clockCount;
  const run = await follower(session, `hourglass run ${frozen(1)} --`);
  await sandbox.ok(`hourglass setdate ${frozen(2)}`);
  expect((await status(session)).clockCount).toBe(before + 1);
  await run.job.stop();
  expect((await status(session)).clockCount).toBe(before);
});

test("a new session with an old one's number has nothing of its clock", async () => {
  await session.ok(`hourglass setdate ${frozen(1)}`);
  const survivor = await follower(session, 'setsid');
  await session.logout();
  const fresh = await sandbox.login();
  const script = `echo $$; date +%s; hourglass setdate ${frozen(2)} >/dev/null; date +%s`;
  const reuse = `echo ${session.pid - 1} >/proc/sys/kernel/ns_last_pid; setsid sh -c '${script}'`;
  const [pid, ...times] = (await fresh.ok(reuse)).split('\n');
  expect(Number(pid)).toBe(session.pid);
  expect([...marksIn(times.join('\n')), await survivor.reads()]).toEqual(['real', 2, 1]);
});
