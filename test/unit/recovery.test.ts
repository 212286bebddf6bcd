import { planRecovery } from '../../daemon/plans/recovery';
import { toSaved, type SavedProcesses } from '../../daemon/processes/saved';
import { UNJUDGED } from '../../shared/precedence';
import { ALICE, idsOf, Machine, REAL_YEAR, ROOT } from './machine';

let machine: Machine;
let shell: number;
let saved: SavedProcesses;

function save(): void {
  saved = new Map(machine.table.all().map((process) => [process.pid, toSaved(process)]));
}

/** A first listing finds no clocks, and numbers only the elevations of programs that still run. */
function recover(): void {
  let elevations = 0;
  machine.replaceAll(
    machine.table.all().map((process) => ({
      ...process,
      judgement: UNJUDGED,
      elevationId: process.privileged ? ++elevations : 0,
    })),
  );
  machine.apply(planRecovery(machine.situation, saved));
}

beforeEach(() => {
  machine = new Machine();
  shell = machine.login(ALICE);
  machine.setdate(shell, '2038-01-19');
  save();
});

test("a process that started unseen takes its parent's clock, or as an orphan its session's", () => {
  const [child, parent] = [machine.fork(shell), machine.fork(shell)];
  const [orphan, stranger] = [machine.fork(parent), machine.login(ALICE)];
  machine.exit(parent);
  recover();
  expect(machine.years(shell, child, orphan, stranger)).toEqual([2038, 2038, 2038, REAL_YEAR]);
});

test('a program that a process ran unseen is matched against the rules', async () => {
  await machine.loadRules('audit * * * * act 2062-01-01 00:00 ALWAYS\n');
  machine.exec(shell, { program: 'audit' });
  recover();
  expect(machine.years(shell)).toEqual([2062]);
});

test('the record of an earlier holder of a PID is not used', () => {
  const process = machine.process(shell);
  machine.replaceAll([machine.process(1), { ...process, startNs: process.startNs + 100n }]);
  recover();
  expect(machine.years(shell)).toEqual([REAL_YEAR]);
});

test('a stored elevation is not taken for one that the kernel numbers afresh', () => {
  const sudo = machine.fork(1, { program: 'sudo', euid: ROOT, privileged: true });
  const inner = machine.login(ALICE, sudo);
  machine.replaceAll(
    machine.table.all().map((one) => ({ ...one, elevationId: Number(one.elevationId > 0) })),
  );
  machine.setdate(inner, '2040-01-01');
  machine.exit(sudo);
  save();
  const again = machine.fork(inner, { program: 'sudo', euid: ROOT, privileged: true });
  const below = machine.fork(again, { program: 'bash', ...idsOf(ALICE) });
  recover();
  expect(machine.process(below).elevationId).toBe(1);
  expect(machine.years(inner, below)).toEqual([2040, REAL_YEAR]);
});
