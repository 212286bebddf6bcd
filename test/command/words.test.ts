import { COMMANDS } from '../../cli/table';
import { useFolder } from './support';

const { run, write } = useFolder();

test.each(['parse', '-parse', '--parse', '–parse', 'PARSE', 'par'])('%s is one command', (name) => {
  expect(run(`hourglass ${name} act 2032-05-14 10:30`).stdout).toContain('2032-05-14 @ 10:30:00.0');
});

test.each([
  ['sedate 1/1/2000', /Unknown command "sedate".\n.*Did you mean "setdate"/],
  ['-stauts', /Did you mean "status"/],
  ['xyzzy', /"hourglass help" lists the commands/],
  ['st', /ambiguous.\n.*status, startup or stop/],
  ['help sedate', /Did you mean "setdate"/],
  ['config laod', /Did you mean "load"/],
  ['who me all', /not both/],
  ['who --jsn', /Did you mean "--json"/],
  ['enable --observe', /Unknown option "--observe"/],
  ['disable now', /Unexpected word "now"/],
  ['attach 2035-01-01', /exactly one of --pid, --cgroup and --unit/],
  ['attach 2035-01-01 --pid', /following: pid/],
  ['attach 2035-01-01 --pid -1', /The PID cannot be "-1"/],
  ['attach 2035-01-01 --pid 2 --pid 3', /--pid is given more than once/],
  ['attach 2035-01-01 --unit cron --tree', /--tree goes only with --pid/],
  ['explain 1 --program date', /not both/],
  ['clocks advance', /name is missing/],
  ['clocks advance billing 1 fortnight', /fortnight/],
  ['config replace', /No rules have been read/],
  ['config read missing', /Cannot read missing: no such file/],
  ['config read /dev/zero', /too large/],
  ['set columns 5', /columns cannot be "5".\n.*from 20 to/],
  ['setdate 2/30/2032', /no February 30/],
  ['setdate 2032-05-14', /not enabled.*\n.*hourglass enable/],
  ["$'\\e[2Jx'", /Unknown command "\\x1b\[2Jx"/],
])('%s is refused with its cause', (words, cause) => {
  expect(run(`hourglass ${words}`)).toEqual({
    stdout: '',
    stderr: expect.stringMatching(cause),
    status: 1,
  });
});

test('a * that the shell expanded is recognised', () => {
  write('notes.txt', '');
  write('report.txt', '');
  expect(run('hourglass setdate delta * 4 years').stderr).toMatch(/shell[^]*real/);
});

test('a negative offset is not taken for a flag', () => {
  const { stderr } = run('hourglass attach delta -5 years -1d --pid=7 --tree');
  expect(stderr).toContain('not enabled');
});

test('every command has help, which fits 80 columns but for its usage lines', () => {
  const { stdout, status } = run(
    'hourglass',
    COMMANDS.map(({ name }) => `help ${name}\n`).join(''),
  );
  expect(status).toBe(0);
  for (const { name } of COMMANDS) expect(stdout).toContain(`Usage:\n  hourglass ${name}`);
  const prose = stdout.split('\n').filter((line) => !line.startsWith('  hourglass '));
  expect(prose.filter((line) => line.length > 80)).toEqual([]);
});

test('--help describes the command before it, and runs nothing', () => {
  expect(run('hourglass shutdown --help')).toEqual(run('hourglass help shutdown'));
  expect(run('hourglass --help')).toEqual(run('hourglass help'));
});

test('output into a closed pipe ends quietly, and a full device is an error', () => {
  const closed = run('yes help | hourglass | head -1; exit ${PIPESTATUS[1]}');
  expect(closed).toMatchObject({ stderr: '', status: 0 });
  expect(run('hourglass help >/dev/full')).toMatchObject({
    stderr: expect.stringContaining('no space left'),
    status: 1,
  });
});

test('a JSON report into a full device is an error too', () => {
  const { stderr, status } = run('hourglass version --json >/dev/full');
  expect([stderr.split('\n').length, status]).toEqual([2, 1]);
});

test.each([
  ['setd', 'setdate'],
  ['-wh', '-what -who'],
  ['who me a', 'active all altered'],
  ['attach --t', '--tree'],
  ['config load x', ':files'],
  ['run orig -- x', ':commands'],
])('%s is completed to %s', (words, candidates) => {
  expect(run(`hourglass complete -- ${words} | xargs`).stdout.trim()).toBe(candidates);
});

test('config read lists every error, and warns of a hidden rule', () => {
  write('bad', 'pay* * * * * orig\ndate no-such-user * * * orig\ndate * *\n');
  const { stderr, status } = run('hourglass config read bad');
  expect(stderr).toMatch(
    /bad:1: error: .*pay\*.*\n.*bad:2: error: .*no-such-user.*\n.*bad:3: error/,
  );
  expect(status).toBe(1);

  write('hidden', '* root * * * orig\ndate root * * * delta 1 day\n');
  expect(run('hourglass config read hidden')).toMatchObject({
    stderr: expect.stringMatching(/hidden:2: warning: .*hidden by the rule on line 1/),
    status: 0,
  });
});
