/**
 * Whether a session's clock gets to the setter's next command. A process hands on only one clock at
 * step 3, so a shell of another user may have no room for it.
 */

import type { Warning } from '../../shared/protocol/common';
import { Refusal } from '../../shared/refusal';
import { describeOrigin, type Clock, type SessionOrigin } from '../clocks/clock';
import { sessionMeantBy } from '../processes/caller';
import { ancestorsOf } from '../processes/family';
import { describeProcess, type KernelProcess } from '../processes/process';
import type { ProcessView } from '../processes/table';
import { describeUser, type Situation } from './plan';
import { sessionRevision } from './revisions';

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

function describeHeld(situation: Situation, process: KernelProcess): string | undefined {
  const held = situation.book.get(process.judgement.candidates.ancestor);
  if (held === undefined) return undefined;
  const setter = describeUser(situation, held.setterUid);
  return `${describeProcess(process)} hands on the clock of ${setter}'s ${describeOrigin(held.origin)} instead`;
}

/** Unlike sudo's, a session that su makes is a session like any other. */
function suThatMade(sessionId: number, table: ProcessView): KernelProcess | undefined {
  const parent = table.get(table.get(sessionId)?.parentPid ?? 0);
  return parent && runsOneOf(SU, parent) ? parent : undefined;
}

function findObstacle(
  situation: Situation,
  clock: Clock<SessionOrigin>,
  setter: KernelProcess,
): Obstacle | undefined {
  const { book, table } = situation;
  const { sessionId } = clock.origin;
  const processes = table.all();
  const revise = sessionRevision(clock, setter, book)(processes);
  let holder = setter;
  for (const starter of ancestorsOf(setter, processes)) {
    if (runsOneOf(SWITCHERS, starter)) continue;
    const held = describeHeld(situation, starter);
    if (sessionMeantBy(starter, table) !== sessionId) {
      const su = suThatMade(sessionId, table);
      if (su === undefined) return undefined;
      if (holder !== setter) return held === undefined ? undefined : { cause: held, holder };
      const isAlone = processes.every(
        (other) => other.pid === setter.pid || other.sessionId !== sessionId,
      );
      return isAlone ? { cause: `${su.program} gave it a session of its own`, holder } : undefined;
    }
    if (!book.reaches(clock.id, { ...setter, elevationId: starter.elevationId })) {
      const cause = `it was started from ${describeProcess(starter)} through a setuid program, such as sudo, which no user's clock passes`;
      return { cause, holder };
    }
    const { ancestor } = { ...starter.judgement.candidates, ...revise(starter, new Map()) };
    if (ancestor !== clock.id && held !== undefined) return { cause: held, holder };
    holder = starter;
  }
  return undefined;
}

/** The book must hold the clock. Refuses one that would end with a setter that ends now. */
export function checkHandingOn(
  situation: Situation,
  clock: Clock<SessionOrigin>,
  setter: KernelProcess,
  setterEnds: boolean,
): Warning[] {
  if (!situation.book.reaches(clock.id, setter)) return [];
  const obstacle = findObstacle(situation, clock, setter);
  if (obstacle === undefined) return [];
  const { cause, holder } = obstacle;
  if (holder === setter && setterEnds) {
    throw new Refusal(
      'not-handed-on',
      `The clock would end with this command, so nothing was changed: ${cause}.`,
      'Run setdate in a shell of that user, or use "hourglass run <clock> -- COMMAND".',
    );
  }
  const message = `The clock holds only for ${describeProcess(holder)} and what it starts: ${cause}.`;
  return [{ code: 'not-handed-on', message }];
}
