/** Counts the times that the kernel has skipped one of our programs. */

import { readFileSync } from 'node:fs';
import { BPF_PROGRAMS } from '../../shared/native-facts';
import type { Handles } from './loader';
import type { Skips } from './types';

type HookEvent = (typeof BPF_PROGRAMS)[number]['event'];

const LIFE_EVENTS: readonly HookEvent[] = ['exec', 'fork', 'cgroup', 'exit'];
const CALL_EVENTS: readonly HookEvent[] = ['call', 'return', 'ids'];

function skipsOf(program: number): number {
  const facts = readFileSync(`/proc/self/fdinfo/${program}`, 'latin1');
  return Number(/^recursion_misses:\s*(\d+)/m.exec(facts)?.[1] ?? 0);
}

const sum = (counts: readonly number[]): number => counts.reduce((all, one) => all + one, 0);

export function countSkips(handles: Handles, lsmIsActive: boolean): Skips {
  const loaded = BPF_PROGRAMS.flatMap(({ name, set, event }) => {
    const program = set === 'lsm' && !lsmIsActive ? undefined : handles.get(name);
    return program === undefined ? [] : [{ event, skips: skipsOf(program) }];
  });
  /** An event goes unseen only if every program for it is skipped. */
  const mostUnseen = (wanted: HookEvent): number => {
    const counts = loaded.filter(({ event }) => event === wanted).map(({ skips }) => skips);
    return counts.length > 0 ? Math.min(...counts) : 0;
  };
  return {
    all: sum(loaded.map(({ skips }) => skips)),
    unseenStarts: sum(LIFE_EVENTS.map(mostUnseen)),
    unseenCalls: sum(CALL_EVENTS.map(mostUnseen)),
  };
}
