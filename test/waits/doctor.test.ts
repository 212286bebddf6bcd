import { execHookFinding } from '../../cli/doctor/starts';
import { useSandbox } from '../harness';

const sandbox = useSandbox({ enabled: false });

test('doctor finds everything covered, and leaves nothing behind', async () => {
  const session = await sandbox.login();
  const processes = () => session.ok('ps -e -o comm=');
  const before = await processes();
  const { stdout, status } = await session.run('hourglass doctor --json');
  const { findings, ...report } = JSON.parse(stdout);
  // A host may lack these.
  const optional = ['i386', 'i386-time64', 'real-time-priority', 'exec-hook'];
  const missed = findings.filter(
    ({ check, outcome }: { check: string; outcome: string }) =>
      outcome !== 'covered' && !(outcome === 'unavailable' && optional.includes(check)),
  );
  expect(missed).toEqual([]);
  expect(findings).toHaveLength(16);
  expect(findings).toContainEqual(
    expect.objectContaining({
      check: 'parallel-starts',
      reason: expect.stringMatching(/^1000 starts/),
    }),
  );
  expect({ ...report, status }).toMatchObject({ usable: true, complete: true, status: 0 });
  expect(await processes()).toBe(before);
});

test('on a kernel without BTF, test gives the reason and fails', async () => {
  const hide = 'mount -t tmpfs none /sys/kernel/btf && hourglass test';
  const { stdout, status } = await sandbox.run(`unshare --mount sh -c '${hide}'`);
  expect(stdout).toMatch(/Enabling HourGlass +NOT COVERED +.*BTF/);
  expect(stdout).toContain('HourGlass does not work on this host.');
  expect(status).toBe(1);
});

test('where tracepoints can be skipped and BPF is no active LSM, doctor names the boot option', () => {
  expect(
    execHookFinding({ execHook: 'tracepoint', execCanBeMissed: true }, 'capability,yama'),
  ).toMatchObject({
    outcome: 'unavailable',
    reason: expect.stringContaining('boot with lsm=capability,yama,bpf'),
  });
});

test('doctor needs root', async () => {
  const session = await sandbox.login({ user: 'tester' });
  const { stderr, status } = await session.run('hourglass doctor');
  expect(stderr).toContain('sudo hourglass doctor');
  expect(status).not.toBe(0);
});
