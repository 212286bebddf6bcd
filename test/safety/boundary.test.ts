import { testUsers, useSandbox, type Session } from '../harness';
import {
  follower,
  frozen,
  live,
  load,
  marksIn,
  namePrograms,
  reads,
  shellReads,
} from '../precedence/support';
import { keepers, killEverything, stop } from './support';

const { tester: TESTER, other: OTHER } = testUsers;
const PRIVILEGED = ['setuid', 'setgid', 'capable'];
const sandbox = useSandbox();
let root: Session;
let tester: Session;

/** The user's own program, each privileged one, and what each of those starts as the user again. */
const readings = (session: Session) =>
  live(
    session,
    `say ${PRIVILEGED.map((name) => `( exec:own/${name} say gid:${TESTER},${TESTER} uid:${TESTER},${TESTER} ( exec:child say ) )`).join(' ')}`,
  );
const all = (mark: number | string) => Array(2 * PRIVILEGED.length).fill(mark);

beforeAll(async () => {
  namePrograms(sandbox, 'child');
  root = await sandbox.login();
  // These exist only in the sandbox's own mounts, and their privileges are only another test user's.
  await root.ok(`
    mkdir own && mount -t tmpfs -o mode=755 none own &&
    install -o other -m 4755 child own/setuid &&
    install -g other -m 2755 child own/setgid &&
    install child own/capable && setcap cap_wake_alarm+ep own/capable`);
});

beforeEach(async () => {
  tester = await sandbox.login({ user: 'tester' });
});

test.each([`setdate ${frozen(1)}`, `attach ${frozen(1)} --pid $$`])(
  "after a user's %s, no privileged program, nor what it starts, reads that clock",
  async (command) => {
    await tester.ok(`hourglass ${command}`);
    expect(await readings(tester)).toEqual([1, ...all('real')]);
  },
);

test('nor does one that was running already, as explain says', async () => {
  const running = await tester.start('own/setuid say pause say');
  await running.nextLine();
  await tester.ok(`hourglass setdate ${frozen(1)}`);
  const { steps } = await root.json(`hourglass explain ${running.pid} --json`);
  expect(steps.find(({ step }) => step === 'ancestor').outcome).toBe('blocked');
  expect((await tester.run(`hourglass attach ${frozen(1)} --pid ${running.pid}`)).status).not.toBe(
    0,
  );
  expect(marksIn(await running.ask())).toEqual(['real']);
});

test("a user's setdate leaves the other users of the session alone", async () => {
  const shared = await sandbox.login();
  const as = (uid: number) => `setpriv --reuid ${uid} --regid ${uid} --clear-groups`;
  const [own, others] = [await follower(shared, as(TESTER)), await follower(shared, as(OTHER))];
  await shared.ok(`${as(TESTER)} hourglass setdate ${frozen(1)}`);
  expect([
    await own.reads(),
    await others.reads(),
    await shellReads(shared),
    await reads(shared),
  ]).toEqual([1, 'real', 'real', 'real']);
  expect(await reads(shared, `${as(TESTER)} date +%s`)).toBe(1);
  expect(await reads(shared, `${as(OTHER)} date +%s`)).toBe('real');
});

test("root's clocks and rules do reach them", async () => {
  await root.ok(
    `hourglass attach ${frozen(2)} --pid ${tester.pid} && hourglass clocks create roots ${frozen(4)}`,
  );
  expect(await readings(tester)).toEqual([2, ...all(2)]);
  await tester.ok('hourglass setdate @roots');
  expect(await readings(tester)).toEqual([4, ...all('real')]);
  await load(root, [`* * * * * ${frozen(3)}`]);
  expect(await readings(tester)).toEqual([4, ...all(3)]);
  await load(root, []);
});

test('allow setuid lifts the boundary, and allow all does not', async () => {
  await tester.ok(`hourglass setdate ${frozen(1)}`);
  await root.ok('hourglass allow all');
  expect(await readings(tester)).toEqual([1, ...all('real')]);
  expect((await root.run('hourglass allow setuid')).stderr).toMatch(/account expiry/);
  expect(await readings(tester)).toEqual([1, ...all(1)]);
  await root.ok('hourglass disallow all setuid');
  expect(await readings(tester)).toEqual([1, ...all('real')]);
});

test('a start that waits for the next gate does not carry the clock across', async () => {
  await tester.ok(`hourglass setdate ${frozen(1)}`);
  const [daemon, guard, gate] = await keepers(root);
  await stop(root, daemon, guard, gate);
  const started = PRIVILEGED.map((name) => `own/${name} say &`).join(' ');
  const output = tester.ok(`${started} wait`);
  await root.ok(`sleep 0.3; kill -KILL ${gate}; kill -CONT ${guard} ${daemon}`);
  expect(marksIn(await output)).toEqual(PRIVILEGED.map(() => 'real'));
});

test('the boundary outlasts the death of daemon and gate', async () => {
  const beyond = await tester.start(
    `own/setuid uid:${TESTER},${TESTER} orphan exec:child say pause say`,
  );
  await beyond.nextLine();
  await tester.ok(`hourglass setdate ${frozen(1)}`);
  await killEverything(root);
  await root.ok('hourglass startup');
  expect([...marksIn(await beyond.ask()), await shellReads(tester)]).toEqual(['real', 1]);
  expect(await readings(tester)).toEqual([1, ...all('real')]);
});
