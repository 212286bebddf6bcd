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
