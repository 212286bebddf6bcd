import { spawnSync } from 'node:child_process';
import { checkout } from '.';

test.each([
  ['5.4 -- true', 'KERNEL is 6.1 or 6.12'],
  ['6.1 true', 'put -- before the command'],
  ['6.1 --', 'give a command'],
  ['6.1 --append', 'needs a value'],
  ['6.1 --cpus 0 -- true', 'positive whole number'],
])('scripts/vm %s is refused', (words, cause) => {
  const { status, stderr } = spawnSync(`${checkout}/scripts/vm`, words.split(' '));
  expect(String(stderr)).toContain(cause);
  expect(status).toBe(2);
});

test('a guest lives through patches to its kernel while both CPUs are busy', () => {
  const script = `cd /sys/kernel/tracing
    while :; do ls / >/dev/null; done &
    dd if=/dev/zero of=/dev/null bs=1 &
    for ((round = 0; round < 50; round++)); do
      for state in 1 0; do
        echo $state >events/raw_syscalls/enable
        echo $state >/proc/sys/kernel/sched_schedstats
      done
    done
    echo $round`;
  const { stdout, stderr } = spawnSync(`${checkout}/scripts/vm`, [
    'latest',
    '--',
    'bash',
    '-c',
    script,
  ]);
  expect({ stdout: String(stdout), stderr: String(stderr) }).toEqual({
    stdout: '50\n',
    stderr: '',
  });
}, 300_000);
