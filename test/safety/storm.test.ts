/** Kills the daemon and the gate during an exec storm. `scripts/stress faults` does it at full size. */

import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { eventually, useSandbox, type Session } from '../harness';
import { frozen, mark, status } from '../precedence/support';
import { expectNothingStopped, guardOf, kill } from './support';

const { STRESS_FAULTS, STRESS_SEED = 1 } = process.env;
const KINDS = [
  'daemon killed',
  'gate killed',
  'gate frozen',
  'both killed',
  'both and the guard killed',
];
const faultsOfEachKind = Math.ceil(Number(STRESS_FAULTS ?? 5) / KINDS.length);
const STARTS = `start-many-static exec 50 ${mark(1)} ${mark(1)}`;

const sandbox = useSandbox();
let admin: Session;
let session: Session;

beforeAll(async () => {
  admin = await sandbox.login();
  session = await sandbox.login({ user: 'tester' });
  await session.ok(`hourglass setdate ${frozen(1)}`);
});

async function inflict(kind: string, delayMs: number): Promise<void> {
  const report = await status(admin);
  const [daemon, gate, { gateRestarts }] = [report.daemon.pid, report.gate.pid, report.health];
  const guard = await guardOf(admin, gate);
  await sleep(delayMs);
  if (kind.startsWith('gate')) {
    await admin.ok(`kill -${kind === 'gate frozen' ? 'STOP' : 'KILL'} ${gate}`);
    await eventually(async () =>
      expect((await status(admin)).health.gateRestarts).toBeGreaterThan(gateRestarts),
    );
  } else {
    const victims = { 'daemon killed': [daemon], 'both killed': [daemon, gate] }[kind];
    await kill(admin, ...(victims ?? [daemon, gate, guard]));
    await sleep(delayMs);
    await admin.ok('hourglass startup');
  }
}

/** Each line is a batch of starts, then the uptime at its end. */
function tally(output: string) {
  const total = { right: 0, wrong: 0, stops: 0, failed: 0, longestBatchSeconds: 0 };
  let lastEnd: number | undefined;
  for (const [, outcome, end] of output.matchAll(/^(.*)\n([\d.]+)$/gm)) {
    for (const [key, count] of Object.entries<number>(JSON.parse(outcome))) total[key] += count;
    total.longestBatchSeconds = Math.max(
      total.longestBatchSeconds,
      Number(end) - (lastEnd ?? Number(end)),
    );
    lastEnd = Number(end);
  }
  return total;
}

test.each(KINDS)(
  `%s ${faultsOfEachKind} times at random moments`,
  async (kind) => {
    const loop = `until [ -e stop ]; do ${STARTS} || exit; read -r up _ </proc/uptime; echo $up; done`;
    await admin.ok('rm -f stop');
    const storm = await session.start(`bash -c '${loop}'`);
    const delays = fc.sample(fc.integer({ min: 0, max: 200 }), {
      numRuns: faultsOfEachKind,
      seed: Number(STRESS_SEED),
    });
    for (const delayMs of delays) {
      await inflict(kind, delayMs);
      expect(await session.json(STARTS)).toMatchObject({ right: 50 });
    }
    await admin.ok('touch stop');
    expect(await storm.wait()).toBe(0);
    await expectNothingStopped(admin);

    const total = tally(storm.output());
    if (STRESS_FAULTS) process.stdout.write(`${kind}: ${JSON.stringify(total)}\n`);
    expect(total.right).toBeGreaterThan(0);
    expect(total.failed).toBe(0);
    if (kind === 'daemon killed') expect(total.wrong).toBe(0);
    if (STRESS_FAULTS) expect(total.longestBatchSeconds).toBeLessThan(2);
  },
  60_000 + faultsOfEachKind * 10_000,
);
