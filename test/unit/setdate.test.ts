import { MAX_CLOCKS_PER_USER } from '../../daemon/clocks/quota';
import { planSetdate } from '../../daemon/plans/setdate';
import { planCriteria, planPermissions } from '../../daemon/plans/settings';
import { readClock } from '../../shared/clock';
import { ALICE, BOB, codeOf, idsOf, Machine, now, REAL_YEAR, ROOT } from './machine';

let machine: Machine;
let shell: number;

beforeEach(() => {
  machine = new Machine();
  shell = machine.login(ALICE);
});

const sudo = (pid: number) => machine.fork(pid, { program: 'sudo', euid: ROOT, privileged: true });

test('it reaches the session and what has left it, and no other session', () => {
  const [job, other] = [machine.fork(shell), machine.login(ALICE)];
  const daemon = machine.login(ALICE, job);
  machine.setdate(machine.fork(shell), '2038-01-19');
  expect(machine.years(shell, job, daemon)).toEqual([2038, 2038, 2038]);
  expect(machine.years(other, 1)).toEqual([REAL_YEAR, REAL_YEAR]);
});

test('a second one moves the same clock, and so assigns nothing', () => {
  const first = machine.setdate(shell, '2038-01-19');
  const second = machine.setdate(shell, 'delta 2 years');
  expect(second).toMatchObject({ clock: { id: first.clock.id }, rounds: 0 });
  expect(machine.years(shell)).toEqual([2040]);
});

test("a run keeps its clock, and falls back on the session's when it is detached", () => {
  const job = machine.fork(shell);
  machine.run(job, '2030-01-01');
  machine.setdate(shell, '2038-01-19');
  expect(machine.years(shell, job)).toEqual([2038, 2030]);
  machine.detach(shell, job);
  expect(machine.years(job)).toEqual([2038]);
});

test("a user's clock stops at an elevation, and stays stopped after a return to that user", () => {
  machine.setdate(shell, '2038-01-19');
  const elevated = sudo(shell);
  const back = machine.fork(elevated, { program: 'bash', ...idsOf(ALICE) });
  expect(machine.years(elevated, back)).toEqual([REAL_YEAR, REAL_YEAR]);
  machine.apply(planPermissions(machine.book, { setuid: true }));
  expect(machine.years(elevated, back)).toEqual([2038, 2038]);
});

test("under sudo's own terminal, it means the session in which sudo was typed", () => {
  const monitor = machine.fork(sudo(shell));
  machine.exec(monitor, { sessionId: monitor });
  const setter = machine.fork(monitor, { program: 'hourglass', ...idsOf(ROOT) });
  expect(machine.setdate(setter, '2038-01-19', true).sessionId).toBe(shell);
  expect(machine.years(shell)).toEqual([2038]);
});

test('a clock that would end with its setter is refused; one that would not is warned of', () => {
  const setter = machine.fork(sudo(shell), { program: 'hourglass', ...idsOf(BOB) });
  expect(codeOf(() => machine.setdate(setter, '2038-01-19', true))).toBe('not-handed-on');
  expect(machine.setdate(setter, '2038-01-19').warnings).toMatchObject([{ code: 'not-handed-on' }]);
});

test('orig takes the clock away', () => {
  machine.setdate(shell, '2038-01-19');
  expect(machine.setdate(shell, 'orig').clock).toBeUndefined();
  expect([machine.years(shell), machine.book.all()]).toEqual([[REAL_YEAR], []]);
});

test('orig holds the session on the real time where a rule would give it a clock', async () => {
  await machine.loadRules('bash * * * * act 2035-01-01 00:00\n');
  const ruled = machine.login(ALICE);
  expect(machine.years(ruled)).toEqual([2035]);
  expect(machine.setdate(ruled, 'orig').clock.setting.timing.state).toBe('real');
  expect(machine.years(ruled)).toEqual([REAL_YEAR]);
});

test('with step 3 off, the session keeps its clock through its leader', () => {
  const job = machine.fork(shell);
  machine.setdate(shell, '2038-01-19');
  machine.apply(planCriteria(machine.book, { ancestor: false }));
  expect(machine.process(job).judgement.step).toBe('sid');
  machine.apply(planCriteria(machine.book, { sid: false }));
  expect(machine.years(shell, job)).toEqual([REAL_YEAR, REAL_YEAR]);
});

test('a later session with the same number gets a clock of its own', () => {
  const survivor = machine.login(ALICE, shell);
  const first = machine.setdate(shell, '2038-01-19');
  machine.exit(shell);
  const later = machine.process(machine.login(ALICE));
  const others = machine.table.all().filter((process) => process !== later);
  machine.replaceAll([...others, { ...later, pid: shell, sessionId: shell }]);
  expect(machine.setdate(shell, '2050-01-01').clock.id).not.toBe(first.clock.id);
  expect(machine.years(survivor, shell)).toEqual([2038, 2050]);
});

test('a change of pace starts in the future, where the two lines meet', () => {
  machine.setdate(shell, '2038-01-19');
  const { timing, earlierLine } = machine.setdate(shell, 'speed 60').retiming;
  const { anchorNs } = timing.line;
  expect(anchorNs).toBeGreaterThan(now.realNs);
  expect(readClock(timing.line, anchorNs)).toBe(readClock(earlierLine, anchorNs));
});

test('it is refused to a caller or a session outside the namespace', () => {
  const request = { ...machine.request(shell, '2038-01-19'), callerEnds: true };
  const outsider = { ...request, caller: { ...request.caller, pid: 0 } };
  expect(codeOf(() => planSetdate(machine.situation, outsider))).toBe('not-governed');
  const entered = machine.fork(1, { sessionId: 0 });
  expect(codeOf(() => machine.setdate(entered, '2038-01-19'))).toBe('no-session');
});

test('a user at the limit can move a clock, but not add one; others can', () => {
  machine.setdate(shell, '2038-01-19');
  for (let n = 1; n < MAX_CLOCKS_PER_USER; n++) machine.createNamed(shell, `c${n}`, '2030-01-01');
  const again = machine.login(ALICE);
  expect(codeOf(() => machine.setdate(again, '2040-01-01'))).toBe('too-many-clocks');
  expect(codeOf(() => machine.setdate(shell, '2040-01-01'))).toBeUndefined();
  expect(codeOf(() => machine.setdate(machine.login(BOB), '2040-01-01'))).toBeUndefined();
});
