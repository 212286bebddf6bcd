/** Parents, children and trees of processes. */

import type { KernelProcess } from './process';

/** Parents and session leaders are older than those who inherit from them. */
export function eldestFirst(processes: readonly KernelProcess[]): KernelProcess[] {
  return processes.toSorted((one, other) =>
    one.startNs === other.startNs ? one.pid - other.pid : one.startNs < other.startNs ? -1 : 1,
  );
}

/** The PIDs of the roots and all their descendants. */
export function treesOf(
  processes: readonly KernelProcess[],
  isRoot: (process: KernelProcess) => boolean,
): Set<number> {
  const pids = new Set<number>();
  for (const process of eldestFirst(processes)) {
    if (isRoot(process) || pids.has(process.parentPid)) pids.add(process.pid);
  }
  return pids;
}

/** Nearest first. */
export function ancestorsOf(
  process: KernelProcess,
  processes: readonly KernelProcess[],
): KernelProcess[] {
  const byPid = new Map(processes.map((other) => [other.pid, other]));
  const ancestors = new Set<KernelProcess>();
  let parent = byPid.get(process.parentPid);
  for (; parent && !ancestors.has(parent); parent = byPid.get(parent.parentPid)) {
    ancestors.add(parent);
  }
  return [...ancestors];
}
