import { statSync } from 'node:fs';
import { useSandbox, type Session } from '../harness';
import { frozen, load, reads } from '../precedence/support';
import { KernelMaps } from './maps';
import { COPY_STORE, RESTORE_STORE, restartDaemon, useCgroups, withCgroups } from './support';

const [kept, lost] = useCgroups();
const sandbox = useSandbox({}, 'each');
let root: Session;
let maps: KernelMaps;

beforeEach(async () => {
  root = await sandbox.login();
  maps = await KernelMaps.of(root);
});

withCgroups('a daemon that takes over drops the entries of which it has no record', async () => {
  await root.ok(`hourglass attach ${frozen(1)} --cgroup ${kept}`);
  await restartDaemon(root, COPY_STORE);
  await root.ok(`hourglass attach ${frozen(2)} --cgroup ${lost}`);
  await load(root, [`date * * * * ${frozen(3)}`]);
  expect(Object.keys(maps.table('clocks'))).toEqual(['1', '2', '3']);

  await restartDaemon(root, RESTORE_STORE);
  expect(Object.keys(maps.table('clocks'))).toEqual(['1']);
  expect(maps.table('cgroup_clocks')).toEqual({ [statSync(kept).ino]: 1 });
  expect(maps.rules()).toEqual([]);
  expect(await reads(root)).toBe('real');
  expect((await root.json(`hourglass setdate ${frozen(4)} --json`)).clock.id).toBe(4);
});

test('nor does it keep the assignments of a listing that was cut short', async () => {
  maps.plant('assignments', [30_000, 30_001]);
  await restartDaemon(root);
  expect(maps.table('assignments')).toEqual({});
});
