/** Kills the daemon and the gate during an exec storm. Long runs are for guests: test/guests/starts.sh. */

import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, useSandbox, type Session } from '../harness';
import { frozen, mark, status } from '../precedence/support';
import { tallyStarts } from '../session/support';
import { expectNothingStopped, kill, killEverything } from './support';

const KINDS = ['daemon killed', 'gate killed', 'gate frozen', 'both killed', 'everything killed'];
const DELAY_MS = 100;
const STARTS = `start-many-static exec 50 ${mark(1)} ${mark(1)}`;

const sandbox = useSandbox();
let admin: Session;
let session: Session;

beforeAll(async () => {
  admin = await sandbox.login();
  session = await sandbox.login({ user: 'tester' });
  await session.ok(`hourglass setdate ${frozen(1)}`);
});

async function inflict(kind: string): Promise<void> {
  const report = await status(admin);
  const [daemon, gate, { gateRestarts }] = [report.daemon.pid, report.gate.pid, report.health];
  await sleep(DELAY_MS);
  if (kind.startsWith('gate')) {
    await admin.ok(`kill -${kind === 'gate frozen' ? 'STOP' : 'KILL'} ${gate}`);
    await eventually(async () =>
      expect((await status(admin)).health.gateRestarts).toBeGreaterThan(gateRestarts),
    );
  } else {
    const victims = { 'daemon killed': [daemon], 'both killed': [daemon, gate] }[kind];
    await (victims ? kill(admin, ...victims) : killEverything(admin));
    await sleep(DELAY_MS);
    await admin.ok('hourglass startup');
  }
}

test.each(KINDS)('%s in an exec storm', async (kind) => {
  await admin.ok('rm -f stop');
  const storm = await session.start(`bash -c 'until [ -e stop ]; do ${STARTS} || exit; done'`);
  await inflict(kind);
  expect(await session.json(STARTS)).toMatchObject({ right: 50 });
  await admin.ok('touch stop');
  expect(await storm.wait()).toBe(0);
  await expectNothingStopped(admin);

  const total = tallyStarts(storm.output());
  expect(total.right).toBeGreaterThan(0);
  expect(total.failed).toBe(0);
  if (kind !== 'everything killed') expect(total.wrong).toBe(0);
});
