import { useSandbox, type Session } from '../harness';
import { finished, startUntil } from '../runtime/support';
import { expectReal, realNow } from '../session/support';
import { LIST_PRESENT, expectFileCalls, expectRealOnDisk } from './calls';
import { FILE_CLOCKS, IN_NEW_FOLDER, outside, sessionOn } from './support';

const sandbox = useSandbox();
const BUILDS = ['', '-static'];
const machine = 'x86-64';
const firstRealSecond = realNow() - 1;

let old: string;

beforeAll(async () => {
  old = await sandbox.ok('stat -c %.9Y /etc/passwd');
});

test('the kernel itself satisfies the judge', async () => {
  const session = await sessionOn(sandbox);
  const output = await session.ok('file-calls filtered');
  expectFileCalls(output, { start: firstRealSecond, speed: 1, old, machine });
});

describe.each(FILE_CLOCKS)('on a clock that is $name', (clock) => {
  let session: Session;

  beforeAll(async () => {
    session = await sessionOn(sandbox, clock.words);
  });
  beforeEach(() => session.ok(IN_NEW_FOLDER));

  async function expectFollowed(output: string, where: Session, command: string): Promise<void> {
    expectFileCalls(output, { ...clock, old, machine });
    // That filter leaves no way to ask for a pin, so a time that needs one is stored as it is.
    if (command.includes('filtered')) return;
    const listing = await outside(sandbox, where, LIST_PRESENT);
    expectRealOnDisk(listing, firstRealSecond, realNow());
  }

  test.each([
    ...BUILDS.flatMap((build) => [`file-calls${build}`, `file-calls${build} filtered`]),
    'confine mdwe-filter $(type -p file-calls)',
  ])('every raw call of %s follows it', async (command) => {
    await expectFollowed(await session.ok(command), session, command);
  });

  test.each(['file-calls', 'file-calls-static filtered'])(
    'so it does in %s, attached while it runs',
    async (command) => {
      const other = await sessionOn(sandbox);
      const job = await startUntil(other, `${command} await`, 'waiting');
      await other.ok(`hourglass attach ${clock.words} --pid ${job.pid}`);
      await job.send();
      await expectFollowed(await finished(other, job), other, command);
    },
  );

  test.each(BUILDS)('filtered-touch%s sets a time with no other call', async (build) => {
    const given = await session.ok(`: >file; filtered-touch${build} file`);
    expect(await session.ok('stat -c %.9Y file')).toBe(given);
    const onDisk = await outside(sandbox, session, 'stat -c %.9Y file');
    if (clock.speed === 1) expectReal(onDisk);
    // No real moment reads as this time, and the filter leaves no way to ask for a pin.
    else expect(onDisk).toBe(given);
  });

  test.each(BUILDS)('bad-file-calls%s gets the same answers as with no clock', async (build) => {
    const command = `${IN_NEW_FOLDER} && bad-file-calls${build}`;
    const native = await sandbox.ok(command);
    expect(native).toMatch(/EFAULT[^]*EINVAL/);
    expect(await session.ok(command)).toBe(native);
  });
});

test("a stat that a signal's handler answers with another is moved only once", async () => {
  const session = await sessionOn(sandbox, 'act @1451606400 files shift');
  expect(await session.ok('trapped-stat')).toBe(Array(4).fill(1451606400).join(' '));
});
