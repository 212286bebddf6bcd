import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { built, unprivileged, useScratch } from './support';

const scratch = useScratch();
const programs = readdirSync(__dirname)
  .filter((file) => file.endsWith('.c'))
  .map((file) => basename(file, '.c'));

test.each(programs)('%s passes under ASan and UBSan', (name) => {
  const { status, stderr } = spawnSync(scratch.copy(built(`native-tests/${name}`)), {
    ...unprivileged,
    cwd: scratch.path('.'),
    encoding: 'utf8',
    timeout: 50_000,
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
