import { planWrite, requireWritable } from '../../daemon/plans/clock-writes';
import type { ClockWrite } from '../../daemon/processes/events';
import { NS_PER_MS, NS_PER_SECOND, offsetAtEpochNs, readClock } from '../../shared/clock';
import { ALICE, BOB, codeOf, Machine, now, REAL_YEAR, ROOT } from './machine';

const IN_2040_NS = BigInt(Date.UTC(2040, 5, 1)) * NS_PER_MS;
const ASKED_NS = now.realNs - 50n * NS_PER_MS;

let machine: Machine;
let [root, alice, bob] = [0, 0, 0];

beforeEach(() => {
  machine = new Machine();
  [root, alice, bob] = [ROOT, ALICE, BOB].map((uid) => machine.login(uid));
});

const writeOf = (pid: number, changes: Partial<ClockWrite> = {}): ClockWrite => ({
  ...{ action: 'set-time', ns: IN_2040_NS, realNs: ASKED_NS, contained: false, capable: false },
  ...{ caller: machine.caller(pid), clockId: machine.process(pid).judgement.clockId, ...changes },
});
const write = (pid: number, changes?: Partial<ClockWrite>) =>
  machine.apply(planWrite(machine.book, writeOf(pid, changes), now.realNs));
const timingOf = (pid: number) => machine.book.timingAt(machine.process(pid).judgement.clockId);

test("a write moves the caller's own clock, and not the one that it covers", () => {
  machine.setdate(alice, '2030-01-01');
  const [job, other] = [machine.fork(alice), machine.fork(alice)];
  machine.run(job, '2035-01-01');
  write(job);
  expect(machine.years(job, other, alice, bob)).toEqual([2040, 2030, 2030, REAL_YEAR]);
  write(other, { ns: 0n });
  expect(machine.years(job, other, alice, bob)).toEqual([2040, 1970, 1970, REAL_YEAR]);
});

test("a rule's clock and a cgroup's move too, and reloading the rule keeps its time", async () => {
  const rules = 'job * * * * act 2035-01-01 00:00\n';
  await machine.loadRules(rules);
  const [job, service] = [machine.fork(1, { program: 'job' }), machine.fork(1)];
  machine.cgroups.set('/service', [service]);
  machine.attachCgroup('2036-01-01', '/service');
  write(job);
  await machine.loadRules(rules);
  expect(machine.years(job, service)).toEqual([2040, 2036]);
  write(service);
  expect(machine.years(service, root)).toEqual([2040, REAL_YEAR]);
});

test('a follower moves the named clock, if that is its own', () => {
  machine.createNamed(root, 'books', '2035-01-01');
  for (const pid of [root, alice]) machine.setdate(pid, '@books');
  expect(codeOf(() => write(alice))).toBe('not-permitted');
  write(root);
  expect(machine.years(root, alice)).toEqual([2040, 2040]);
  expect(machine.book.named('books').definition).toBe(`rct @${IN_2040_NS / NS_PER_SECOND}`);

  machine.createNamed(bob, 'mine', '2035-01-01');
  machine.attach(root, '@mine', bob);
  write(bob);
  expect(machine.years(bob)).toEqual([2040]);
});

test.each([
  [['2030-01-01'], 'running', 50n],
  [['2030-01-01 speed 60'], 'running', 3000n],
  [['absolute 2030-01-01'], 'frozen', 0n],
  [['2030-01-01 speed 60', 'pause'], 'paused', 0n],
])('after %s the clock is still %s, and counts from the call', (settings, state, passedMs) => {
  for (const words of settings) machine.setdate(alice, words);
  const { speed } = timingOf(alice);
  write(alice);
  expect(timingOf(alice)).toMatchObject({ state, speed, line: { anchorNs: now.realNs } });
  expect(readClock(timingOf(alice).line, now.realNs)).toBe(IN_2040_NS + passedMs * NS_PER_MS);
});

test('steps add up, whenever each was asked for', () => {
  machine.setdate(alice, '2030-01-01 speed 2');
  const beforeNs = readClock(timingOf(alice).line, now.realNs);
  write(alice, { action: 'step-time', ns: 700n });
  write(alice, { action: 'step-time', ns: -200n, realNs: ASKED_NS - NS_PER_MS });
  expect(readClock(timingOf(alice).line, now.realNs)).toBe(beforeNs + 500n);
});

test('a running clock keeps an offset of whole microseconds, and is never set short', () => {
  machine.setdate(alice, '2030-01-01');
  write(alice, { ns: IN_2040_NS + 1n });
  const { line } = timingOf(alice);
  expect(offsetAtEpochNs(line) % 1000n).toBe(0n);
  expect(readClock(line, ASKED_NS)).toBe(IN_2040_NS + 1000n);
});

test.each([
  ['root', ROOT, {}, undefined],
  ['its owner', ALICE, {}, undefined],
  ['its owner in a container', ALICE, { contained: true }, undefined],
  ['another user', BOB, {}, 'not-permitted'],
  ['another user with CAP_SYS_TIME', BOB, { capable: true }, undefined],
  ['root in a container', ROOT, { contained: true }, 'not-permitted'],
  ['the same with CAP_SYS_TIME', ROOT, { contained: true, capable: true }, undefined],
])("who may write to a user's clock: %s", (_, uid, rights, code) => {
  machine.setdate(alice, '2030-01-01');
  const attempt = writeOf(alice, { caller: { pid: alice, uid, gid: uid }, ...rights });
  expect(codeOf(() => requireWritable(machine.book, attempt))).toBe(code);
  expect(codeOf(() => planWrite(machine.book, attempt, now.realNs))).toBe(code);
});

test('a clock that has gone, or is the real time by now, is not written', () => {
  machine.run(root, 'original');
  expect(codeOf(() => write(root))).toBe('not-permitted');
  expect(codeOf(() => write(root, { clockId: 99 }))).toBe('not-permitted');
});

test.each([-1n, 1n << 90n])('a forged time of %d ns is refused', (ns) => {
  machine.setdate(alice, '2030-01-01');
  expect(codeOf(() => write(alice, { ns }))).toBe('out-of-range');
});
