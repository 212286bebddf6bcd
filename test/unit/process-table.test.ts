import type { ProcessEvent } from '../../daemon/processes/events';
import type { KernelProcess } from '../../daemon/processes/process';
import { UNJUDGED } from '../../shared/precedence';
import { ALICE, Machine } from './machine';

let machine: Machine;
let shell: KernelProcess;
let child: KernelProcess;

const follow = (kind: ProcessEvent['kind'], process: KernelProcess) =>
  machine.table.follow({ kind, realNs: 0n, process }, machine.book.tables());

beforeEach(() => {
  machine = new Machine();
  const pid = machine.login(ALICE);
  machine.setdate(pid, '2038-01-19');
  shell = machine.process(pid);
  child = { ...shell, pid: 50, parentPid: pid, startNs: 50n };
});

test("a kernel's wrong choice is corrected, and so is its child's, which agrees with it", () => {
  expect(follow('fork', child)).toBeUndefined();
  const wrong = { ...child, pid: 51, startNs: 51n, judgement: UNJUDGED };
  expect(follow('fork', wrong).judgement).toEqual(child.judgement);
  expect(follow('fork', { ...wrong, pid: 52, parentPid: 51 }).judgement).toEqual(child.judgement);
});

test('the exit of an earlier holder of a PID does not remove the present one', () => {
  follow('exit', { ...shell, startNs: shell.startNs - 1n });
  expect(machine.process(shell.pid)).toBe(shell);
  follow('exit', shell);
  expect(machine.process(shell.pid)).toBeUndefined();
});

test('events that are newer than a listing win over it', () => {
  const init = machine.process(1);
  const newer = { ...init, program: 'newer', generation: init.generation + 1 };
  machine.table.merge([init, shell], () => {
    follow('fork', child);
    follow('exec', newer);
    follow('exit', shell);
  });
  expect(machine.table.all().map(({ pid, program }) => [pid, program])).toEqual([
    [1, 'newer'],
    [50, 'bash'],
  ]);
});
