/** What follows the death of the daemon, of the gate, or of both. */

import { NO_CLOCK } from '../../shared/precedence';
import { toInstant } from '../../shared/protocol/instant';
import { pidsInCgroup } from '../host/cgroups';
import { realNowNs } from '../host/real-time';
import type { DataPlane } from '../kernel/types';
import type { Logs } from '../logs/logs';
import { planRecovery } from '../plans/recovery';
import { KEEP_CANDIDATES } from '../plans/revisions';
import { candidateIds } from '../plans/sweep';
import type { State } from '../store/state';
import { continueAbandoned, findSuspects } from './abandoned';
import type { CallCounter } from './call-counter';
import type { Committer } from './committer';
import type { Tracker } from './tracker';

const GAPS_KEPT = 20;

interface Parts {
  readonly state: Pick<State, 'book' | 'processes' | 'get' | 'set' | 'countMishaps'>;
  readonly logs: Pick<Logs, 'recordFault'>;
  readonly calls: Pick<CallCounter, 'carryOver'>;
  readonly plane: Pick<DataPlane, 'deleteClocks'>;
  readonly tracker: Pick<Tracker, 'table'>;
  readonly committer: Pick<Committer, 'commit' | 'republish'>;
}

/** The gate kept every process on its clock. Only a command that was cut short needs mending. */
export async function resumeWithGate({ state, plane, tracker, committer }: Parts): Promise<void> {
  const { clocks } = state.book.tables();
  const unknown = [...candidateIds(tracker.table.all())].filter(
    (id) => id !== NO_CLOCK && !clocks.has(id),
  );
  // A full disk can have kept the latest ids out of the store.
  const plan = { book: state.book.reserving(unknown), revision: KEEP_CANDIDATES };
  await committer.commit(plan);
  if (unknown.length === 0) return;
  await plane.deleteClocks(unknown);
  await committer.commit(plan);
}

/** The hooks stayed attached, and each start waited for the next gate. */
export async function recoverFromGateRestart(
  parts: Parts,
  { fromNs, reason }: { fromNs: bigint; reason: string },
): Promise<void> {
  parts.state.countMishaps('gateRestarts');
  noteGap(parts, fromNs, reason, 'Programs started then have waited for the next gate.');
  await parts.committer.republish();
}

export async function recoverFromOutage(parts: Parts): Promise<void> {
  const { state, tracker, committer } = parts;
  const lastSeenNs = state.get('checkpoint').atNs;
  const { table } = tracker;
  const plan = planRecovery({ book: state.book, table, pidsInCgroup }, state.processes.rows);
  parts.calls.carryOver();
  state.processes.replaceAll(plan.saved);
  const suspects = findSuspects(table, plan.saved);
  try {
    await committer.commit(plan);
  } finally {
    continueAbandoned(table, suspects);
  }
  const effect = 'Programs started then may have read the real time.';
  noteGap(parts, lastSeenNs, 'the daemon and the gate both ended', effect);
}

function noteGap({ state, logs }: Parts, fromNs: bigint, reason: string, effect: string): void {
  const gap = { from: toInstant(fromNs), to: toInstant(realNowNs()), reason };
  state.set('gaps', [...state.get('gaps'), gap].slice(-GAPS_KEPT));
  logs.recordFault(`No cover from ${gap.from} to ${gap.to}: ${reason}. ${effect}`);
}
