import { OPERATIONS } from '../../shared/protocol/operations';
import { useSandbox, type Session } from '../harness';
import { follower } from '../precedence/support';

type Needs = 'nothing' | 'control' | 'logging' | 'root';

/** Each command, what a user needs for it, and the operation that carries it. In a working order. */
const TABLE: [string, Needs, string?][] = [
  ['version', 'nothing'],
  ['what', 'nothing'],
  ['help', 'nothing'],
  ['contact', 'nothing'],
  ['install', 'nothing'],
  ['calendar', 'nothing'],
  ['clock', 'nothing'],
  ['dateline', 'nothing'],
  ['date', 'nothing', 'now'],
  ['parse 2040-01-01', 'nothing', 'parse'],
  ['setdate 2040-01-01', 'nothing', 'setdate'],
  ['setdate original', 'nothing'],
  ['run 2040-01-01 -- true', 'nothing', 'run.begin'],
  ['attach 2040-01-01 --pid $$', 'nothing', 'attach'],
  ['detach --pid $$', 'nothing', 'detach'],
  ['attach 2040-01-01 --pid 1', 'root'],
  ['detach --pid 1', 'root'],
  ['attach 2040-01-01 --cgroup no-such', 'root'],
  ['attach 2040-01-01 --unit no-such', 'root'],
  ['detach --cgroup no-such', 'root'],
  ['clocks create own 2040-01-01', 'nothing', 'clocks.create'],
  ['clocks set own 2041-01-01', 'nothing', 'clocks.set'],
  ['clocks advance own 1 day', 'nothing', 'clocks.advance'],
  ['clocks skip own 1 day', 'nothing', 'clocks.skip'],
  ['clocks pause own', 'nothing', 'clocks.pause'],
  ['clocks resume own', 'nothing', 'clocks.resume'],
  ['clocks', 'nothing', 'clocks.list'],
  ['clocks delete own', 'nothing', 'clocks.delete'],
  ['clocks advance roots 1 day', 'root'],
  ['clocks skip roots 1 day', 'root'],
  ['who me', 'nothing', 'who'],
  ['who', 'root'],
  ['who all', 'root'],
  ['explain', 'nothing', 'explain.process'],
  ['explain 1', 'root'],
  ['explain --program date', 'nothing', 'explain.program'],
  ['explain --program date --user other', 'control'],
  ['status', 'nothing', 'status'],
  ['status stats', 'nothing'],
  ['status events', 'nothing'],
  ['status config', 'control'],
  ['status all', 'control'],
  ['status zero', 'control', 'status.zero'],
  ['config read rules', 'nothing'],
  ['config readshow rules', 'nothing'],
  ['config replace', 'control'],
  ['config', 'control', 'config.show'],
  ['config load rules', 'control', 'config.load'],
  ['config reevaluate', 'control', 'config.reevaluate'],
  ['criteria', 'nothing', 'criteria'],
  ['criteria sid', 'control'],
  ['logging', 'logging', 'logging'],
  ['logging exitalt', 'logging'],
  ['logdaemon', 'logging', 'logdaemon.status'],
  ['logdaemon start', 'logging', 'logdaemon.start'],
  ['logdaemon kill', 'logging', 'logdaemon.stop'],
  ['buildlog', 'logging', 'buildlog'],
  ['showlog calls', 'nothing', 'showlog.calls'],
  ['showlog calls --summary', 'nothing', 'showlog.summary'],
  ['showlog events', 'nothing', 'showlog.events'],
  ['allow', 'nothing', 'allow'],
  ['allow all', 'root'],
  ['allow setuid', 'root'],
  ['disallow all', 'root'],
  ['disable', 'control', 'disable'],
  ['enable', 'control', 'enable'],
  ['startup', 'root', 'startup'],
  ['shutdown', 'root', 'shutdown'],
];

const sandbox = useSandbox();
let root: Session;

beforeAll(async () => {
  root = await sandbox.login();
  sandbox.write('rules', 'payroll * * * * 2040-01-01\n');
  await root.ok('hourglass clocks create roots 2040-01-01');
});

/** One start of the command serves all the lines, but for `run`, which becomes its program. */
async function answers(session: Session): Promise<Record<string, string>> {
  const lines = TABLE.map(([command]) => command).filter((command) => !command.startsWith('run'));
  const prompt = await session.start(`sh -c 'exec hourglass 2>/dev/null'`);
  const replies: Record<string, string> = {};
  for (const line of lines) {
    const reply = await prompt.ask(`${line.replace('$$', `${session.pid}`)} --json`);
    replies[line] = JSON.parse(reply).error?.code ?? 'done';
  }
  await prompt.stop();
  const [run] = TABLE.find(([command]) => command.startsWith('run'));
  return { ...replies, [run]: (await session.run(`hourglass ${run}`)).stderr || 'done' };
}

test('the table covers every operation', () => {
  expect(TABLE.flatMap(([, , operation]) => operation ?? []).sort()).toEqual(
    Object.keys(OPERATIONS).sort(),
  );
});

test.each([
  ['disallow all', []],
  ['allow control', ['control']],
  ['allow logging', ['logging']],
  ['allow all', ['control', 'logging']],
])('after %s, a user gets the answers of the table', async (command, allowed: string[]) => {
  await root.ok(`hourglass disallow all && hourglass ${command}`);
  const expected = TABLE.map(([line, needs]) => [
    line,
    ['nothing', ...allowed].includes(needs) ? 'done' : 'not-permitted',
  ]);
  expect(await answers(await sandbox.login({ user: 'tester' }))).toEqual(
    Object.fromEntries(expected),
  );
});

test('allow control warns of what it hands over, and the event log says who was refused', async () => {
  expect((await root.run('hourglass allow control')).stderr).toMatch(/root/);
  expect(await root.ok('hourglass showlog events')).toMatch(/tester.*shutdown.*Permission denied/);
});

test("who me shows a user the session's leader, and no other process of another user", async () => {
  const { pid } = await follower(root);
  const { processes } = await root.json('setpriv --reuid tester hourglass who me --json');
  expect(processes.map((process) => process.user.name)).toEqual(['root', 'tester']);
  expect(processes.map((process) => process.pid)).not.toContain(pid);
});
