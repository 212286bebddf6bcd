/** Debian's cron, with no jobs but these. The mounts are those of the sandbox alone. */

import type { Sandbox } from '../../test/harness/sandbox';

/** Each job writes its name and the minute in which it ran. */
export async function prepareCron(sandbox: Sandbox, jobs: Record<string, string>): Promise<void> {
  const lines = Object.entries(jobs).map(
    ([name, when]) => `${when} root date '+${name} \\%F \\%R' >>${sandbox.directory}/runs\n`,
  );
  sandbox.write('crontab', lines.join(''));
  await sandbox.ok(`mount --bind crontab /etc/crontab &&
    for folder in /etc/cron.d /var/spool/cron /run; do mount -t tmpfs none $folder || exit; done`);
}

/** Runs cron until the job `last` has, and gives the lines of all jobs. */
export async function runCron(sandbox: Sandbox, clock: string, pause = '1m'): Promise<string[]> {
  const script = `: >runs; cron -f & until grep -q last runs; do sleep ${pause}; done; kill $!; cat runs`;
  const output = await sandbox.ok(`hourglass run ${clock} -- sh -c '${script}'`, {
    timeoutMs: 900_000,
  });
  return output.split('\n');
}

export const MONTHS_END = {
  start: '2035-01-31 23:49:30',
  jobs: {
    'month-end': '59 23 31 * *',
    daily: '0 0 * * *',
    monthly: '0 0 1 * *',
    hourly: '1 * * * *',
    morning: '0 6 * * *',
    last: '10 0 * * *',
  },
  runs: [
    'daily 2035-02-01 00:00',
    'hourly 2035-02-01 00:01',
    'last 2035-02-01 00:10',
    'month-end 2035-01-31 23:59',
    'monthly 2035-02-01 00:00',
  ],
};
