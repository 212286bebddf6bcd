import { requireProgram, useSandbox, type Session } from '../harness';
import { expectReal } from '../session/support';
import { FILE_CLOCKS, IN_NEW_FOLDER, expectOnClock, outside, sessionOn } from './support';

const sandbox = useSandbox();
const withRsync = requireProgram('rsync');

const FRESH = '. folder folder/fresh link';
const TREE = `mkdir -p from/folder && echo fresh >from/folder/fresh &&
  ln -s folder/fresh from/link && cp -p /etc/passwd from/old &&
  touch -d '1999-12-31 23:59:59.123456789' from/dated`;
const times = (tree: string, files: string) => `(cd ${tree} && stat -c '%.9Y %n' ${files})`;

const COPIERS = [
  { it: test, name: 'cp -a', command: 'cp -a from to' },
  // To a clock in the past the old file is from the future, of which tar rightly warns.
  {
    it: test,
    name: 'tar',
    command: 'mkdir to && tar -c -H posix -C from . | tar -x -C to --warning=no-timestamp',
  },
  // By default rsync takes times in the same second for equal, and would not set a folder's.
  { it: withRsync, name: 'rsync', command: 'rsync -a --modify-window=-1 from/ to' },
  {
    it: test,
    name: 'mv across file systems',
    command: 'cp -a from copy && away=$(mktemp -u -p /dev/shm) && mv copy $away && mv $away to',
  },
];

describe.each(FILE_CLOCKS)('on a clock that is $name', (clock) => {
  let session: Session;

  beforeAll(async () => {
    session = await sessionOn(sandbox, clock.words);
  });
  beforeEach(() => session.ok(`${IN_NEW_FOLDER} && ${TREE}`));

  for (const { it, name, command } of COPIERS) {
    it(`${name} keeps every time, and its fresh copies are fresh with no clock too`, async () => {
      expect(await session.run(command)).toEqual({ status: 0, stdout: '', stderr: '' });
      const all = `${FRESH} old dated`;
      expect(await session.ok(times('to', all))).toBe(await session.ok(times('from', all)));
      expectOnClock(parseInt(await session.ok(times('to', 'folder/fresh'))), clock);

      const onDisk = await outside(sandbox, session, times('to', FRESH));
      for (const line of onDisk.split('\n')) expectReal(parseInt(line));
      const older = times('to', 'old dated');
      expect(await outside(sandbox, session, older)).toBe(await session.ok(older));
    });
  }

  withRsync("rsync's second run copies nothing", async () => {
    const rsync = 'rsync -a --itemize-changes from/ to';
    expect(await session.ok(rsync)).toContain('folder/fresh');
    expect(await session.ok(rsync)).toBe('');
  });

  test.each([0, 1, 86_400, -86_400])('touch -d returns exactly, %d s from now', async (offset) => {
    const given = `${Number(await session.ok('date +%s')) + offset}.123456789`;
    expect(await session.ok(`touch -d @${given} file && stat -c '%.9X %.9Y' file`)).toBe(
      `${given} ${given}`,
    );
  });
});
