/**
 * Whether a session's clock gets to the setter's next command. A process hands on only one clock at
 * step 3, so a shell of another user may have no room for it.
 */

import type { Tables } from '../../shared/precedence';
import type { Warning } from '../../shared/protocol/common';
import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { describeOrigin, type Clock, type SessionOrigin } from '../clocks/clock';
import type { Context } from '../context';
import type { KernelProcess } from '../kernel/types';
import { ancestorsOf } from '../processes/decide';
import type { Governor } from '../processes/governor';
import { reaches, sessionPlan } from '../processes/plans';
import { sessionMeantBy } from '../processes/sessions';
import type { ProcessTable } from '../processes/table';

interface Obstacle {
  readonly cause: string;
  /** The setter or the furthest of its ancestors that does hand the clock on. */
  readonly holder: KernelProcess;
}

/** These wait for one command and end with it. */
const SU = ['su', 'runuser'];
const SWITCHERS = [...SU, 'sudo'];

function runsOneOf(programs: readonly string[], process: KernelProcess): boolean {
  return process.euid === 0 && programs.includes(process.program);
}

function describe({ pid, program }: KernelProcess): string {
  return `PID ${pid} (${quoted(program)})`;
}

function describeHeld({ book, names }: Context, process: KernelProcess): string | undefined {
  const held = book.get(process.judgement.candidates.ancestor);
  if (held === undefined) return undefined;
  const setter = names.nameOf(held.setterUid) ?? `UID ${held.setterUid}`;
  return `${describe(process)} hands on the clock of ${setter}'s ${describeOrigin(held.origin)} instead`;
}

/** Unlike sudo's, a session that su makes is a session like any other. */
function suThatMade(sessionId: number, table: ProcessTable): KernelProcess | undefined {
  const parent = table.get(table.get(sessionId)?.parentPid ?? 0);
  return parent && runsOneOf(SU, parent) ? parent : undefined;
}

function findObstacle(
  { context, table }: Governor,
  clock: Clock<SessionOrigin>,
  setter: KernelProcess,
  tables: Tables,
): Obstacle | undefined {
  const { sessionId } = clock.origin;
  const processes = table.all();
  const revise = sessionPlan(clock, setter, context.book, tables)(processes);
  let holder = setter;
  for (const starter of ancestorsOf(setter, processes)) {
    if (runsOneOf(SWITCHERS, starter)) continue;
    const held = describeHeld(context, starter);
    if (sessionMeantBy(starter, table) !== sessionId) {
      const su = suThatMade(sessionId, table);
      if (su === undefined) return undefined;
      if (holder !== setter) return held === undefined ? undefined : { cause: held, holder };
      const isAlone = processes.every(
        (other) => other.pid === setter.pid || other.sessionId !== sessionId,
      );
      return isAlone ? { cause: `${su.program} gave it a session of its own`, holder } : undefined;
    }
    if (!reaches(clock.id, { ...setter, barrier: starter.barrier }, tables)) {
      const cause = `it was started from ${describe(starter)} through a setuid program, such as sudo, which no user's clock passes`;
      return { cause, holder };
    }
    const { ancestor } = { ...starter.judgement.candidates, ...revise(starter, new Map()) };
    if (ancestor !== clock.id && held !== undefined) return { cause: held, holder };
    holder = starter;
  }
  return undefined;
}

/** Call before the clock is put in the book. Refuses one that would end with a setter that ends now. */
export function checkHandingOn(
  governor: Governor,
  clock: Clock<SessionOrigin>,
  setter: KernelProcess,
  setterEnds: boolean,
): Warning[] {
  const { book } = governor.context;
  const traits = book.toKernel(clock);
  if (traits === undefined) return [];
  const before = book.tables();
  const tables = { ...before, clocks: new Map(before.clocks).set(clock.id, traits) };
  if (!reaches(clock.id, setter, tables)) return [];
  const obstacle = findObstacle(governor, clock, setter, tables);
  if (obstacle === undefined) return [];
  const { cause, holder } = obstacle;
  if (holder === setter && setterEnds) {
    throw new Refusal(
      'not-handed-on',
      `The clock would end with this command, so nothing was changed: ${cause}.`,
      'Run setdate in a shell of that user, or use "hourglass run <clock> -- COMMAND".',
    );
  }
  const message = `The clock holds only for ${describe(holder)} and what it starts: ${cause}.`;
  return [{ code: 'not-handed-on', message }];
}
