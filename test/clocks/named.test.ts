import { useSandbox, type Session } from '../harness';
import {
  follower,
  frozen,
  load,
  reads,
  refusal,
  shellReads,
  warningCodes,
} from '../precedence/support';

const DAY = 86_400;
const sandbox = useSandbox();
let root: Session;
let tester: Session;

beforeEach(async () => {
  root = await sandbox.login();
  tester = await sandbox.login({ user: 'tester' });
});

test('sessions, runs, attachments and rules share a clock that one command moves', async () => {
  const attached = await follower(root);
  await root.ok(`hourglass clocks create shared ${frozen(0)}`);
  await root.ok(`hourglass attach @shared --pid ${attached.pid}`);
  await tester.ok('hourglass setdate @shared');
  const run = await follower(root, 'hourglass run @shared --');
  await load(root, ['date * * * * @shared']);
  const all = async () => [
    await attached.reads(),
    await shellReads(tester),
    await run.reads(),
    await reads(root),
  ];

  expect(await all()).toEqual([0, 0, 0, 0]);
  await root.ok('hourglass clocks advance shared 1 day');
  expect(await all()).toEqual([DAY, DAY, DAY, DAY]);
  await root.ok(`hourglass clocks set shared ${frozen(5)}`);
  expect(await all()).toEqual([5, 5, 5, 5]);
  expect((await root.json('hourglass clocks --json')).clocks).toMatchObject([
    { name: 'shared', state: 'frozen', owner: { name: 'root' }, processCount: 3 },
  ]);
  expect(await warningCodes(root, 'clocks delete shared')).toEqual(['named-in-rules']);
  expect(await all()).toEqual(['real', 'real', 'real', 'real']);
});

test('a rule waits for its clock, and running processes take it when it is made', async () => {
  sandbox.write('waiting', 'read-clocks * * * * @later\n');
  expect(await warningCodes(root, 'config load waiting')).toEqual(['no-such-clock']);
  const running = await follower(root);
  expect(await running.reads()).toBe('real');
  expect((await refusal(tester, 'clocks create later 2040-01-01')).code).toBe('not-permitted');
  await root.ok(`hourglass clocks create later ${frozen(1)}`);
  expect(await running.reads()).toBe(1);
  await load(root, []);
});

test('only its owner or root moves a clock, and no other user can be put on it', async () => {
  const other = await sandbox.login({ user: 'other' });
  await tester.ok(`hourglass clocks create mine ${frozen(1)} && hourglass setdate @mine`);
  const attempts = [
    'set mine 2040-01-01',
    'advance mine 1 day',
    'pause mine',
    'resume mine',
    'delete mine',
  ];
  for (const command of [...attempts.map((words) => `clocks ${words}`), 'setdate @mine']) {
    expect((await refusal(other, command)).code).toBe('not-permitted');
  }
  expect(await warningCodes(root, 'setdate @mine')).toEqual(['out-of-reach']);
  expect([await shellReads(tester), await shellReads(root)]).toEqual([1, 'real']);
  sandbox.write('users', 'payroll * * * * @mine\n');
  expect(await warningCodes(root, 'config load users')).toEqual(['users-clock']);
  await root.ok('hourglass clocks advance mine 1 second');
  expect(await shellReads(tester)).toBe(2);
});

test("a session's own change leaves the named clock as it was", async () => {
  await root.ok(`hourglass clocks create steady ${frozen(1)} && hourglass setdate @steady`);
  await tester.ok('hourglass setdate @steady');
  expect(await warningCodes(root, 'setdate speed 2')).toEqual(['left-named-clock']);
  expect(await shellReads(tester)).toBe(1);
});

test('refusals name the cause and change nothing', async () => {
  await root.ok(`hourglass clocks create billing ${frozen(1)} && hourglass setdate @billing`);
  expect(await refusal(root, 'setdate @biling')).toMatchObject({
    code: 'no-such-clock',
    mend: 'Did you mean "billing"?',
  });
  expect((await refusal(root, 'clocks create billing 2040-01-01')).code).toBe('clock-exists');
  expect((await refusal(root, 'clocks advance billing 9000 years')).code).toBe('out-of-range');
  expect((await refusal(root, 'clocks create early 1970-01-01 00:00 +01:00')).code).toBe(
    'out-of-range',
  );
  expect((await refusal(root, 'clocks pause early')).code).toBe('no-such-clock');
  expect(await shellReads(root)).toBe(1);
});

test('a named clock outlasts disable', async () => {
  await root.ok(
    `hourglass clocks create lasting ${frozen(7)} && hourglass disable && hourglass enable`,
  );
  expect(await reads(root, 'hourglass run @lasting -- date +%s')).toBe(7);
});
