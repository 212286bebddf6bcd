import { planReevaluate } from '../../daemon/plans/rules';
import { ALICE, BOB, codeOf, Machine, REAL_YEAR, ROOT } from './machine';

let machine: Machine;
let [root, alice, bob] = [0, 0, 0];

beforeEach(() => {
  machine = new Machine();
  [root, alice, bob] = [ROOT, ALICE, BOB].map((uid) => machine.login(uid));
});

test('new rules reach running processes only at reevaluate, INHERIT included', async () => {
  const cron = machine.fork(1, { program: 'cron' });
  const job = machine.fork(cron, { program: 'job' });
  await machine.loadRules('cron * * * * act 2035-01-01 00:00 INHERIT\n');
  expect(machine.years(cron, job)).toEqual([REAL_YEAR, REAL_YEAR]);
  machine.apply(planReevaluate(machine.book));
  expect(machine.years(cron, job, root)).toEqual([2035, 2035, REAL_YEAR]);
});

test('a rule that is loaded again keeps its clock, on whichever line it is', async () => {
  const [kept, other] = ['a * * * * act 2035-01-01 00:00\n', 'b * * * * act 2036-01-01 00:00\n'];
  await machine.loadRules(kept);
  await machine.loadRules(other + kept);
  const rules = machine.book.rules().map(({ id, origin }) => [id, origin.line]);
  expect(rules).toEqual([
    [2, 1],
    [1, 2],
  ]);
});

test('a rule waits for its named clock, and waits again once that is deleted', async () => {
  const { warnings } = await machine.loadRules('job * * * * @books\n');
  expect(warnings).toMatchObject([{ code: 'no-such-clock', line: 1 }]);
  const job = machine.fork(1, { program: 'job' });
  expect(codeOf(() => machine.createNamed(alice, 'books', '2035-01-01'))).toBe('not-permitted');
  machine.createNamed(root, 'books', '2035-01-01');
  expect(machine.years(job)).toEqual([2035]);
  const deleted = machine.deleteNamed(root, 'books');
  expect(deleted).toMatchObject({ processCount: 1, warnings: [{ code: 'named-in-rules' }] });
  expect(machine.years(job)).toEqual([REAL_YEAR]);
});

test('moving a named clock moves all who follow it, and deleting it uncovers what they had', () => {
  machine.createNamed(root, 'books', '2035-01-01');
  machine.setdate(alice, '2030-01-01');
  const job = machine.fork(alice);
  machine.run(job, '@books');
  machine.setdate(bob, '@books');
  machine.moveNamed(root, 'books', 'delta 1 year');
  expect(machine.years(job, bob)).toEqual([2036, 2036]);
  machine.deleteNamed(root, 'books');
  expect(machine.years(job, bob)).toEqual([2030, REAL_YEAR]);
});

test("a user's named clock is that user's alone, even when root attaches it", () => {
  machine.createNamed(alice, 'mine', '2035-01-01');
  expect([
    codeOf(() => machine.moveNamed(bob, 'mine', 'pause')),
    codeOf(() => machine.deleteNamed(bob, 'mine')),
    codeOf(() => machine.setdate(bob, '@mine')),
    codeOf(() => machine.attach(root, '@mine', bob)),
  ]).toEqual(['not-permitted', 'not-permitted', 'not-permitted', 'out-of-reach']);
  expect(() => machine.createNamed(bob, 'mine', '2030-01-01')).toThrow('belongs to alice');
});

test('a pause keeps the definition; a pause of one follower leaves the named clock', () => {
  const { named } = machine.createNamed(root, 'books', '2035-01-01');
  machine.setdate(alice, '@books');
  expect(machine.setdate(alice, 'pause').retiming.warnings).toMatchObject([
    { code: 'left-named-clock' },
  ]);
  expect(machine.book.named('books').timing.state).toBe('running');
  expect(machine.moveNamed(root, 'books', 'pause').named).toMatchObject({
    definition: named.definition,
    timing: { state: 'paused' },
  });
});
