import { planAttachCgroup } from '../../daemon/plans/attach';
import { unusedClocks } from '../../daemon/plans/sweep';
import { ALICE, BOB, codeOf, Machine, now, REAL_YEAR, ROOT } from './machine';

let machine: Machine;
let [root, alice, server, worker] = [0, 0, 0, 0];

beforeEach(() => {
  machine = new Machine();
  [root, alice] = [machine.login(ROOT), machine.login(ALICE)];
  server = machine.fork(alice, { program: 'server' });
  worker = machine.fork(server);
});

test('one process leaves its present children, but gives the clock to later ones', () => {
  machine.attach(alice, '2035-01-01', server);
  expect(machine.years(server, worker, machine.fork(server))).toEqual([2035, REAL_YEAR, 2035]);
});

test('a tree leaves out what is under a closer clock', () => {
  const other = machine.fork(server);
  machine.run(other, '2030-01-01');
  machine.attach(alice, '2035-01-01', server, true);
  expect(machine.years(alice, server, worker, other)).toEqual([REAL_YEAR, 2035, 2035, 2030]);
});

test('detaching a process that only inherited the clock leaves it to the rest', () => {
  machine.attach(alice, '2035-01-01', server, true);
  machine.detach(alice, worker);
  expect(machine.years(server, worker)).toEqual([2035, REAL_YEAR]);
  machine.detach(alice, server);
  expect([machine.years(server), machine.book.all()]).toEqual([[REAL_YEAR], []]);
});

test('each refusal has its code', () => {
  const [bob, chronyd] = [machine.login(BOB), machine.fork(1, { program: 'chronyd' })];
  const capable = machine.fork(alice, { program: 'ping', privileged: true });
  machine.attach(root, '2035-01-01', server);
  expect({
    missing: codeOf(() => machine.attach(root, '2035-01-01', 999)),
    others: codeOf(() => machine.attach(bob, '2035-01-01', server)),
    protected: codeOf(() => machine.attach(root, '2035-01-01', chronyd)),
    elevated: codeOf(() => machine.attach(alice, '2035-01-01', capable)),
    roots: codeOf(() => machine.detach(alice, server)),
    none: codeOf(() => machine.detach(alice, worker)),
  }).toEqual({
    missing: 'no-such-process',
    others: 'not-permitted',
    protected: 'protected-process',
    elevated: 'out-of-reach',
    roots: 'not-permitted',
    none: 'not-attached',
  });
});

describe('a cgroup', () => {
  beforeEach(() => machine.cgroups.set('/a', [server]).set('/a/b', [worker]));

  test('gives way to one below it', () => {
    machine.attachCgroup('2031-01-01', '/a/b');
    machine.attachCgroup('2032-01-01', '/a');
    expect(machine.years(alice, server, worker)).toEqual([REAL_YEAR, 2032, 2031]);
    machine.detachCgroup('/a/b');
    expect(machine.years(worker)).toEqual([2032]);
    expect(codeOf(() => machine.detachCgroup('/a/b'))).toBe('not-attached');
  });

  test('has a way back, should the kernel have no room for a new one', () => {
    machine.apply(machine.attachCgroup('2032-01-01', '/a').fallback());
    expect([machine.years(server), machine.book.all()]).toEqual([[REAL_YEAR], []]);
    machine.attachCgroup('2032-01-01', '/a');
    expect(machine.attachCgroup('2033-01-01', '/a').fallback).toBeUndefined();
  });

  test('is searched before the moment is read, so that a change of pace gets all its notice', () => {
    const steps: string[] = [];
    const facts = { book: machine.book, pidsInCgroup: () => (steps.push('search'), []) };
    const request = { ...machine.request(root, 'pause'), readNow: () => (steps.push('now'), now) };
    planAttachCgroup(facts, request, { path: '/a', inode: 1n });
    expect(steps).toEqual(['search', 'now']);
  });

  test('keeps its clock while it exists, even if it is empty', () => {
    machine.cgroups.set('/empty', []);
    const { clock } = machine.attachCgroup('2032-01-01', '/empty');
    expect(unusedClocks(machine.situation, () => true)).toEqual([]);
    expect(unusedClocks(machine.situation, () => false)).toEqual([clock]);
  });
});

test('a clock is unused once no process has it, nor one that covers it', () => {
  const outer = machine.attach(root, '2031-01-01', worker).clock;
  const inner = machine.run(worker, '2032-01-01').clock;
  expect(unusedClocks(machine.situation, () => true)).toEqual([]);
  machine.exit(worker);
  expect(unusedClocks(machine.situation, () => true)).toEqual([outer, inner]);
});
