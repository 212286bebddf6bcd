/** Random histories of a machine: what its processes do, and what their users ask. */

import fc from 'fast-check';
import { planReevaluate } from '../../daemon/plans/rules';
import { planCriteria } from '../../daemon/plans/settings';
import { CRITERIA } from '../../shared/precedence';
import { Refusal } from '../../shared/refusal';
import { optionsFor } from '../fuzz/support';
import { ALICE, BOB, idsOf, Machine, ROOT } from './machine';

export const options = optionsFor(200);

const RULES = `
cron * * * * act 2061-01-01 00:00 INHERIT
audit * * * * act 2062-01-01 00:00 ALWAYS
report * * * * @a
* ${BOB} * * * act 2063-01-01 00:00
`;

const DOINGS = ['fork', 'exec', 'login', 'elevate', 'become', 'exit'] as const;
const COMMANDS = ['setdate', 'run', 'attach', 'detach', 'create', 'move', 'delete'] as const;
const SETTINGS = ['criteria', 'reevaluate'] as const;

function steps(kinds: readonly string[]) {
  return fc.record({
    kind: fc.constantFrom(...kinds),
    // Each picks one of the processes that exist by then.
    actor: fc.nat(50),
    target: fc.nat(50),
    uid: fc.constantFrom(ROOT, ALICE, BOB),
    program: fc.constantFrom('bash', 'cron', 'audit', 'report', 'chronyd'),
    clock: fc.constantFrom(
      '2031-01-01',
      '2032-01-01',
      '2033-01-01 warp 10',
      'warp idle',
      'delta 9 years',
      'pause',
      'orig',
      '@a',
      '@b',
    ),
    name: fc.constantFrom('a', 'b'),
    criterion: fc.constantFrom(...CRITERIA),
    flag: fc.boolean(),
  });
}

export const commands = steps(COMMANDS);
export type Step = typeof commands extends fc.Arbitrary<infer Value> ? Value : never;

export const histories = (withSettings = true) =>
  fc.array(steps([...DOINGS, 'fork', ...COMMANDS, ...(withSettings ? SETTINGS : [])]), {
    maxLength: 40,
    size: 'max',
  });

export function pick(machine: Machine, index: number): number {
  const pids = machine.table.all().map(({ pid }) => pid);
  return pids.sort((one, other) => one - other)[index % pids.length];
}

/** Gives the plan, if the step has one and is not refused. */
export function take(machine: Machine, step: Step): { rounds: number } | undefined {
  const { uid, program, clock, name, flag } = step;
  const [actor, target] = [pick(machine, step.actor), pick(machine, step.target)];
  const actions = {
    fork: () => void machine.fork(actor),
    exec: () => machine.exec(actor, { program }),
    login: () => void machine.login(uid, actor),
    elevate: () => void machine.fork(actor, { program: 'sudo', euid: ROOT, privileged: true }),
    become: () => void machine.fork(actor, idsOf(uid)),
    exit: () => void (actor !== 1 && machine.exit(actor)),
    setdate: () => machine.setdate(actor, clock, flag),
    run: () => machine.run(actor, clock),
    attach: () => machine.attach(actor, clock, target, flag),
    detach: () => machine.detach(actor, target, flag),
    create: () => machine.createNamed(actor, name, clock),
    move: () => machine.moveNamed(actor, name, clock),
    delete: () => machine.deleteNamed(actor, name),
    criteria: () => machine.apply(planCriteria(machine.book, { [step.criterion]: flag })),
    reevaluate: () => machine.apply(planReevaluate(machine.book)),
  };
  try {
    return actions[step.kind]();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}

export async function machineAfter(history: readonly Step[]): Promise<Machine> {
  const machine = new Machine();
  await machine.loadRules(RULES);
  for (const uid of [ROOT, ALICE, ALICE, BOB]) machine.fork(machine.login(uid));
  for (const step of history) take(machine, step);
  return machine;
}
