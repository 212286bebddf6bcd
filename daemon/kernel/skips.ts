/** Counts the times that the kernel has skipped one of our programs. */

import { readFileSync } from 'node:fs';
import type { Handles } from './loader';
import { ALL_PROGRAMS, EXEC_STAND_INS } from './programs';
import type { Skips } from './types';

/** An event goes unseen only if every program of its group is skipped. */
const LIFE_HOOKS = [
  ['on_new_program', 'on_exec', ...EXEC_STAND_INS],
  ['on_fork', 'on_new_task'],
  ['on_cgroup_move'],
  ['on_exit', 'on_free'],
];
const CALL_HOOKS = [['on_call'], ['on_return'], ['on_new_ids']];

function skipsOf(program: number): number {
  const facts = readFileSync(`/proc/self/fdinfo/${program}`, 'latin1');
  return Number(/^recursion_misses:\s*(\d+)/m.exec(facts)?.[1] ?? 0);
}

const sum = (counts: readonly number[]): number => counts.reduce((all, one) => all + one, 0);

export function countSkips(handles: Handles, lsmIsActive: boolean): Skips {
  const counts = new Map<string, number>();
  for (const name of ALL_PROGRAMS) {
    const program = handles.get(name);
    if (program !== undefined) counts.set(name, skipsOf(program));
  }
  if (!lsmIsActive) counts.delete('on_new_program');
  const mostUnseen = (groups: readonly string[][]): number =>
    sum(
      groups
        .map((group) => group.flatMap((name) => counts.get(name) ?? []))
        .map((loaded) => (loaded.length > 0 ? Math.min(...loaded) : 0)),
    );
  return {
    all: sum([...counts.values()]),
    unseenStarts: mostUnseen(LIFE_HOOKS),
    unseenCalls: mostUnseen(CALL_HOOKS),
  };
}
