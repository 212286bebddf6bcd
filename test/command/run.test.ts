import { eventually, quote, requireProgram, useSandbox } from '../harness';
import { EARLY_ENTER, openTerminal } from './support';

const RUN = 'hourglass run 2035-01-01 12:00 --';
const script = (text: string) => `${RUN} bash -c ${quote(text)}`;

describe.each([
  ['with a daemon', true],
  ['with a temporary daemon', false],
])('%s', (_, enabled) => {
  const sandbox = useSandbox({ enabled });

  test('the whole tree has the clock, and the calling shell does not', async () => {
    const output = await sandbox.ok(`${script('date +%F; setsid -w env -i date +%F')}; date +%s`);
    const [own, descendant, caller] = output.split('\n');
    expect([own, descendant]).toEqual(['2035-01-01', '2035-01-01']);
    expect(Number(caller)).toBeCloseTo(Date.now() / 1000, -3);
  });

  test('input, descriptors, raw arguments and the exit status pass through', async () => {
    const body = 'cat; echo third >&3; printf %s "$0$1" | od -An -tx1; exit 42';
    const result = await sandbox.run(`${script(body)} $'\\xff' --json 3>&2`, { input: 'in\n' });
    expect(result).toEqual({
      stdout: 'in\n ff 2d 2d 6a 73 6f 6e\n',
      stderr: 'third\n',
      status: 42,
    });
  });

  test('the command starts with no stray descriptor, and no signal blocked or ignored', async () => {
    const look = `sh -c 'ls /proc/self/fd; grep -E "^Sig(Blk|Ign)" /proc/self/status' 9</dev/null 30< <(:)`;
    expect(await sandbox.ok(`${RUN} ${look}`)).toBe(await sandbox.ok(look));
  });

  test('signals reach the command, and its death by one is seen as such', async () => {
    const session = await sandbox.login();
    const job = await session.start(
      script('trap "echo usr1" USR1; echo ready; while :; do read -t 0.1; done'),
    );
    expect(await job.nextLine()).toBe('ready');
    await session.ok(`kill -USR1 ${job.pid}`);
    expect(await job.nextLine()).toBe('usr1');
    expect(await job.stop('TERM')).toBe(143);

    const signal = `perl -e 'system @ARGV; print $? & 127' ${script('kill -KILL $$')}`;
    expect(await session.ok(signal)).toBe('9');
  });

  test.each([
    [`${RUN} no-such-program`, 127, /no-such-program: command not found/],
    [`${RUN} /etc/passwd`, 126, /permission denied/],
    ['hourglass run 2/30/2035 -- echo ran', 125, /February 30/],
    ['hourglass run @absent -- echo ran', 125, /absent/],
    ['hourglass run 2035-01-01 echo ran', 125, /-- COMMAND/],
  ])('%s ends with status %d', async (command, status, cause) => {
    const stderr = expect.stringMatching(cause);
    expect(await sandbox.run(command)).toEqual({ stdout: '', stderr, status });
  });

  requireProgram('tmux')('Ctrl-Z, fg and Ctrl-C work on a terminal', async () => {
    const terminal = await openTerminal(sandbox);
    await terminal.type(script('echo ready; while read word </dev/tty; do date +$word-%Y; done'));
    await terminal.sees(/^ready$/m);
    await terminal.press('C-z');
    await terminal.sees(/Stopped[^]*shell>\s*$/);
    await terminal.press(`fg Enter again ${EARLY_ENTER}`);
    await terminal.sees(/again-2035/);
    await terminal.press('C-c');
    await terminal.sees(/shell>\s*$/);
    await terminal.type('echo status-$?');
    await terminal.sees(/status-130/);
    await terminal.tmux('kill-server');
  });

  if (enabled) {
    test('a user needs no root, and the command keeps the PID', async () => {
      const session = await sandbox.login({ user: 'tester' });
      const job = await session.start(script('echo $$ $(date +%F)'));
      expect(await job.nextLine()).toBe(`${job.pid} 2035-01-01`);
    });
  } else {
    test('a user is told that root must enable HourGlass', async () => {
      const session = await sandbox.login({ user: 'tester' });
      const { stderr, status } = await session.run(`${RUN} date`);
      expect([stderr, status]).toEqual([expect.stringContaining('sudo hourglass enable'), 125]);
    });

    test('nothing is left, even after SIGKILL', async () => {
      const session = await sandbox.login();
      await session.ok('mkdir temporary; export TMPDIR=$PWD/temporary');
      const job = await session.start(script('echo ready; sleep 600'));
      await job.nextLine();
      await job.stop('KILL');
      const left =
        'ls -A temporary $HOURGLASS_HOME | grep -v :$; pgrep -l "node|hourglass|sleep"; true';
      await eventually(async () => expect(await session.ok(left)).toBe(''));
    });
  }
});
