import { spawnSync } from 'node:child_process';

const FOLDER = '/sys/kernel/security';

/** Containers seldom mount securityfs, so it is mounted where no other process sees it. */
export function securityFile(name: 'lockdown' | 'lsm'): string | null {
  const script = `mount -r -t securityfs none ${FOLDER}; cat ${FOLDER}/${name}`;
  const { stdout } = spawnSync('unshare', ['--mount', 'sh', '-c', script], { encoding: 'utf8' });
  return stdout?.trim() || null;
}
