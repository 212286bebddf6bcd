/** Many starts beside many live processes. `scripts/stress soak` does it at full size. */

import { eventually, useSandbox, type Session } from '../harness';
import { frozen, mark, status } from '../precedence/support';
import { bpfObjects, helpers } from './support';

const { STRESS_STARTS, STRESS_LIVE } = process.env;
const starts = Number(STRESS_STARTS ?? 4000);
const live = Number(STRESS_LIVE ?? 500);
const LIMIT_MB = 150;
const timeoutMs = 60_000 + starts * 10;

const sandbox = useSandbox();

async function holdings(admin: Session) {
  const { daemon, gate } = await helpers(admin);
  const maps = (await bpfObjects(admin, daemon)).filter((object) => object.startsWith('map'));
  const count = (command: string) => admin.ok(`${command} | wc -l`).then(Number);
  const entries = {};
  for (const map of maps) {
    const { name, type } = await admin.json(`bpftool -j ${map.replace(' ', ' show ')}`);
    if (type.includes('hash'))
      entries[name] = (await admin.json(`bpftool -j ${map.replace(' ', ' dump ')}`)).length;
  }
  const { processes, clockCount } = await status(admin);
  const descriptors = [await count(`ls /proc/${daemon}/fd`), await count(`ls /proc/${gate}/fd`)];
  return { entries, descriptors, processes: processes.total, clockCount };
}

async function megabytes(admin: Session, pid: number, field: string): Promise<number> {
  return Math.round(
    parseInt(await admin.ok(`sed -n 's/^${field}://p' /proc/${pid}/status`)) / 1024,
  );
}

test(
  `after ${starts} starts beside ${live} live processes, everything is given back`,
  async () => {
    const admin = await sandbox.login();
    const { daemon, gate } = await helpers(admin);
    const resident = async () => ({
      daemon: await megabytes(admin, daemon, 'VmRSS'),
      gate: await megabytes(admin, gate, 'VmRSS'),
    });
    const [before, residentBefore] = [await holdings(admin), await resident()];
    expect(Object.keys(before.entries)).toContain('processes');

    const session = await sandbox.login();
    const crowd = await session.start(`crowd-musl ${live}`);
    await crowd.waitFor(/ready/, timeoutMs);
    await crowd.nextLine();
    await session.ok(`hourglass setdate ${frozen(1)}`);
    const outcome = await session.ok(`start-many-static exec ${starts} ${mark(1)} ${mark(1)}`, {
      timeoutMs,
    });
    expect(JSON.parse(outcome)).toMatchObject({ right: starts });
    expect((await admin.json('hourglass who --json')).processes.length).toBeGreaterThan(live);
    expect(await crowd.ask()).toBe(`${live} ${mark(1)}`);
    await session.logout();

    await eventually(async () => expect(await holdings(admin)).toEqual(before));
    const peak = await megabytes(admin, daemon, 'VmHWM');
    const { health } = await status(admin);
    if (STRESS_STARTS) {
      // V8 gives memory back only after some seconds of quiet.
      const settled = async () =>
        expect((await resident()).daemon).toBeLessThan(residentBefore.daemon * 1.25);
      await eventually(
        () => new Promise((resolve) => setTimeout(resolve, 5000)).then(settled),
        90_000,
      ).finally(async () => {
        const megabytes = { before: residentBefore, peak, after: await resident() };
        process.stdout.write(`${JSON.stringify({ megabytes, health })}\n`);
      });
    }
    expect(peak).toBeLessThan(LIMIT_MB);
    expect(health).toMatchObject({ lostProcessEvents: 0, untrackedProcesses: 0, disagreements: 0 });
  },
  timeoutMs + 120_000,
);
