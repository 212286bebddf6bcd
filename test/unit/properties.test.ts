import fc from 'fast-check';
import { planRecovery } from '../../daemon/plans/recovery';
import { unusedClocks } from '../../daemon/plans/sweep';
import { toSaved } from '../../daemon/processes/saved';
import { choose, UNJUDGED } from '../../shared/precedence';
import { commands, histories, machineAfter, options, pick, take } from './histories';
import { ALICE, codeOf, idsOf, type Machine } from './machine';

const pidsOf = (machine: Machine) =>
  machine.table
    .all()
    .map(({ pid }) => pid)
    .sort((one, other) => one - other);
const clockIds = (machine: Machine) =>
  pidsOf(machine).map((pid) => machine.process(pid).judgement.clockId);

/** Fails if the check passes over so many histories that it would show little. */
async function holdsFor<Value>(
  values: fc.Arbitrary<Value>,
  check: (machine: Machine, value: Value) => void | 'not tried',
  withSettings = true,
): Promise<void> {
  let tried = 0;
  const property = fc.asyncProperty(histories(withSettings), values, async (history, value) => {
    if (check(await machineAfter(history), value) !== 'not tried') tried++;
  });
  await fc.assert(property, options);
  expect(tried).toBeGreaterThan(options.numRuns / 5);
}

test('planning changes neither the book nor the table that it is given', () =>
  holdsFor(commands, (machine, command) => {
    const copy = () => structuredClone([book.contents, machine.table.all()]);
    const { book } = machine;
    const before = copy();
    machine.apply = (plan) => ({ ...plan, rounds: 0 });
    take(machine, command);
    expect(copy()).toEqual(before);
  }));

test('among processes that keep still, a plan comes to rest in one round', () =>
  holdsFor(commands, (machine, command) => {
    const plan = take(machine, command);
    if (plan === undefined) return 'not tried';
    expect(plan.rounds).toBeLessThanOrEqual(1);
  }));

test('no process is ever on a clock that has gone, or that may not reach it', () =>
  holdsFor(fc.constant(null), (machine) => {
    for (const process of machine.table.all()) {
      const { clockId } = process.judgement;
      if (clockId !== 0) expect(machine.book.reaches(clockId, process)).toBe(true);
    }
  }));

test('each process is on the clock that its candidates choose', () =>
  holdsFor(fc.constant(null), (machine) => {
    for (const process of machine.table.all()) {
      const { judgement } = process;
      expect(judgement).toEqual(choose(judgement.candidates, process, machine.book.tables()));
    }
  }));

test("a user's command leaves the time of other users outside that user's sessions", () =>
  holdsFor(commands, (machine, command) => {
    const actor = machine.fork(pick(machine, command.actor), idsOf(ALICE));
    const all = machine.table.all();
    const sessions = all.filter((one) => one.uid === ALICE).map(({ sessionId }) => sessionId);
    const others = all.filter((one) => one.uid !== ALICE && !sessions.includes(one.sessionId));
    const years = () => machine.years(...others.map(({ pid }) => pid));
    const before = years();
    const byAlice = { ...command, actor: pidsOf(machine).indexOf(actor) };
    if (take(machine, byAlice) === undefined) return 'not tried';
    expect(years()).toEqual(before);
  }));

test('after a setdate its caller reads that date, unless an ALWAYS rule or protection wins', () =>
  holdsFor(
    fc.nat(50),
    (machine, index) => {
      const pid = pick(machine, index);
      const { clock } = machine.setdate(pid, '2099-01-01');
      const process = machine.process(pid);
      const isOutranked = ['always', 'ialways'].includes(process.judgement.step);
      if (isOutranked || process.program === 'chronyd') return 'not tried';
      if (!machine.book.reaches(clock.id, process)) return 'not tried';
      expect(machine.years(pid)).toEqual([2099]);
    },
    false,
  ));

test('a detach gives a process back the clock that a run took it from', () =>
  holdsFor(fc.nat(50), (machine, index) => {
    const pid = machine.fork(pick(machine, index));
    const before = machine.years(pid);
    if (codeOf(() => machine.run(pid, '2099-01-01'))) return 'not tried';
    machine.detach(pid, pid);
    expect(machine.years(pid)).toEqual(before);
  }));

test('freeing unused clocks changes no time, now or at the next fork', () =>
  holdsFor(fc.array(fc.boolean(), { minLength: 20 }), (machine, ends) => {
    for (const [index, pid] of pidsOf(machine).slice(1).entries())
      if (ends[index]) machine.exit(pid);
    const unused = unusedClocks(machine.situation, () => true).map(({ id }) => id);
    if (unused.length === 0) return 'not tried';
    const pids = pidsOf(machine);
    const years = () => machine.years(...pids, ...pids.map((pid) => machine.fork(pid)));
    const before = years();
    machine.apply({ book: machine.book.withoutClocks(unused) });
    expect(years()).toEqual(before);
  }));

test("when the kernel's records are lost, the saved ones give each process its clock again", () =>
  holdsFor(fc.constant(null), (machine) => {
    // A process is judged at its start; this brings a leader's later changes to its session.
    machine.apply({ book: machine.book, revision: () => () => ({}) });
    const before = clockIds(machine);
    const all = machine.table.all();
    const saved = new Map(all.map((process) => [process.pid, toSaved(process)]));
    machine.replaceAll(all.map((one) => ({ ...one, judgement: UNJUDGED, elevationId: 0 })));
    machine.apply(planRecovery(machine.situation, saved));
    expect(clockIds(machine)).toEqual(before);
  }));
