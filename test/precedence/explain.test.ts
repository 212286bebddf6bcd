import { useSandbox, type Session } from '../harness';
import { follower, frozen, live, load, namePrograms, refusal, status } from './support';

const sandbox = useSandbox();
let root: Session;

const outcomes = ({ steps }) =>
  Object.fromEntries(
    steps.filter((one) => one.outcome !== 'nothing').map((one) => [one.step, one.outcome]),
  );

beforeEach(async () => {
  root = await sandbox.login();
});

test("explain gives each step's finding, and the winning rule's file and line", async () => {
  await load(root, [
    '# comment',
    `read-clocks * * * * ${frozen(1)} always`,
    `read-clocks * * * * ${frozen(2)}`,
  ]);
  await root.ok(`hourglass setdate ${frozen(3)}`);
  const { pid } = await follower(root);
  const report = await root.json(`hourglass explain ${pid} --json`);
  expect(outcomes(report)).toEqual({
    always: 'won',
    ancestor: 'outranked',
    sid: 'outranked',
    rule: 'outranked',
  });
  expect(report.steps[0].rule).toMatchObject({ file: `${sandbox.directory}/rules`, line: 2 });
  expect(await root.ok(`hourglass explain ${pid}`)).toContain(`${sandbox.directory}/rules:2`);

  await root.ok('hourglass criteria noalways');
  expect(outcomes(await root.json(`hourglass explain ${pid} --json`))).toMatchObject({
    always: 'off',
    ancestor: 'won',
  });
  expect(await root.json('hourglass explain --json')).toMatchObject({
    pid: root.pid,
    winner: 'ancestor',
  });
});

test('explain --program foretells what a process would get', async () => {
  await load(root, [`payroll tester * * * ${frozen(1)}`]);
  const ask = (user: string) =>
    root.json(`hourglass explain --program payroll --user ${user} --json`);
  expect(await ask('tester')).toMatchObject({
    pid: null,
    winner: 'rule',
    time: '2096-10-02T07:06:41.000000000Z',
  });
  expect(await ask('other')).toMatchObject({ winner: null });
  expect((await refusal(root, 'explain --program payroll --user nosuchuser')).code).toBe(
    'unknown-user',
  );
  expect((await refusal(root, 'explain 4000000')).code).toBe('no-such-process');
});

test('it says when a process predates the rules', async () => {
  const { pid } = await follower(root);
  await load(root, [`read-clocks * * * * ${frozen(4)}`]);
  expect((await root.json(`hourglass explain ${pid} --json`)).notes).toEqual([
    expect.stringContaining('reevaluate'),
  ]);
});

test('no rule reaches the daemon, the gate or a time-synchronisation daemon', async () => {
  const names = ['chronyd', 'ntpd', 'systemd-timesyncd'];
  namePrograms(sandbox, ...names);
  await load(root, [`* * * * * ${frozen(1)} always inherit`]);
  await root.ok('hourglass config reevaluate');
  const life = `say ${names.map((name) => `( exec:${name} say ( say ) )`).join(' ')}`;
  expect(await live(root, life)).toEqual([1, ...Array(6).fill('real')]);

  const { daemon, gate, realTime } = await status(root);
  expect(Math.abs(Date.parse(realTime) - Date.now())).toBeLessThan(60_000);
  for (const subject of [daemon.pid, gate.pid, '--program chronyd']) {
    expect(await root.json(`hourglass explain ${subject} --json`)).toMatchObject({
      protected: true,
      winner: null,
      notes: expect.arrayContaining([expect.stringContaining('protected')]),
    });
  }
  expect((await refusal(root, `attach ${frozen(2)} --pid ${daemon.pid}`)).code).toBe(
    'protected-process',
  );
});
