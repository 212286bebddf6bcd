/** What follows the death of the daemon, of the gate, or of both. */

import { NO_CLOCK } from '../../shared/precedence';
import { toInstant } from '../../shared/protocol/instant';
import { candidateIds } from '../clocks/sweep';
import { recordFault, type Context } from '../context';
import { realNowNs } from '../host/real-time';
import { carryCallsOver } from '../processes/calls';
import { KEEP_CANDIDATES } from '../processes/decide';
import type { Governor } from '../processes/governor';
import { continueAbandoned, findSuspects } from './abandoned';
import { recoveryPlan } from './plan';

const GAPS_KEPT = 20;
const HIGHEST_BARRIER = 2 ** 32 - 1;

/** The gate kept every process on its clock. Only a command that was cut short needs mending. */
export async function resumeWithGate(governor: Governor): Promise<void> {
  const { state, book } = governor.context;
  const { clocks } = book.tables();
  const unknown = [...candidateIds(governor.table.all())].filter(
    (id) => id !== NO_CLOCK && !clocks.has(id),
  );
  // A full disk can have kept the latest ids out of the store.
  state.set(
    'nextClockId',
    unknown.reduce((next, id) => Math.max(next, id + 1), state.get('nextClockId')),
  );
  await governor.commit({ plan: KEEP_CANDIDATES });
  if (unknown.length === 0) return;
  await governor.plane.deleteClocks(unknown);
  await governor.commit({ plan: KEEP_CANDIDATES });
}

/** The hooks stayed attached, and each start waited for the next gate. */
export async function recoverFromGateRestart(
  governor: Governor,
  { fromNs, reason }: { fromNs: bigint; reason: string },
): Promise<void> {
  const { context } = governor;
  const mishaps = context.state.get('mishaps');
  context.state.set('mishaps', { ...mishaps, gateRestarts: mishaps.gateRestarts + 1 });
  noteGap(context, fromNs, reason, 'Programs started then have waited for the next gate.');
  await governor.commit();
}

export async function recoverFromOutage(governor: Governor): Promise<void> {
  const { context } = governor;
  const lastSeenNs = context.state.get('checkpoint').atNs;
  carryCallsOver(context.state);
  renumberBarriers(context);
  const suspects = findSuspects(governor);
  try {
    await governor.commit({ plan: recoveryPlan(context) });
  } finally {
    continueAbandoned(governor, suspects);
  }
  const effect = 'Programs started then may have read the real time.';
  noteGap(context, lastSeenNs, 'the daemon and the gate both ended', effect);
}

/** The kernel counts barriers up from 1 again, so the saved ones move to the far end. */
function renumberBarriers({ state, book }: Context): void {
  const numbers = new Map([[0, 0]]);
  const renumber = <Holder extends { barrier: number }>(holder: Holder): Holder => {
    const barrier = numbers.get(holder.barrier) ?? HIGHEST_BARRIER - numbers.size;
    numbers.set(holder.barrier, barrier);
    return { ...holder, barrier };
  };
  for (const clock of book.all()) book.put(renumber(clock));
  for (const named of book.allNamed()) book.putNamed(renumber(named));
  for (const pid of state.processes.keys()) {
    const saved = state.processes.get(pid);
    if (saved?.barrier) state.processes.set(pid, renumber(saved));
  }
}

function noteGap(context: Context, fromNs: bigint, reason: string, effect: string): void {
  const gap = { from: toInstant(fromNs), to: toInstant(realNowNs()), reason };
  context.state.set('gaps', [...context.state.get('gaps'), gap].slice(-GAPS_KEPT));
  recordFault(context, `No cover from ${gap.from} to ${gap.to}: ${reason}. ${effect}`);
}
