import { useSandbox } from '../harness';
import { frozen, reads, refusal, status } from '../precedence/support';
import { KernelMaps } from './maps';
import { useCgroups, withCgroups } from './support';

const MAX_CGROUPS = 4096;
const NO_CGROUPS_INODE = 4_000_000_000;

const [cgroup] = useCgroups();
const sandbox = useSandbox();

withCgroups('an attach that finds the table of cgroups full leaves nothing behind', async () => {
  const root = await sandbox.login();
  const maps = await KernelMaps.of(root);
  const inodes = Array.from({ length: MAX_CGROUPS }, (_, n) => NO_CGROUPS_INODE + n);
  maps.plant('cgroup_clocks', inodes);

  const { code } = await refusal(root, `attach ${frozen(1)} --cgroup ${cgroup}`);
  expect(code).toBe('too-many-cgroups');
  expect(maps.table('clocks')).toEqual({});
  expect((await status(root)).clockCount).toBe(0);
  await root.ok(`hourglass setdate ${frozen(2)}`);
  expect(await reads(root)).toBe(2);
});
