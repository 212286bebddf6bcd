import { requireProgram, useSandbox } from '../harness';
import { useClocks } from '../runtime/support';
import { AHEAD, BEHIND } from '../waits/support';
import { expectAbout } from './support';

const DAY_SECONDS = 86_400;
const MAKE_ONE_OF_EACH = 'ipcmk -Q -S 1 -M 1 >/dev/null';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

const apart = (script: string): string => `unshare --ipc sh -ec '${script}'`;
const secondsOf = (date: string): number => Date.parse(`${date} UTC`) / 1000;

requireProgram('ipcs', 'ipcmk')('ipcs -t agrees with the clock', async () => {
  const output = await clocks.behind.session.ok(
    apart(`${MAKE_ONE_OF_EACH}; ipcs -t -s; ipcs -m -i 0; ipcs -q -i 0`),
  );
  const dates = output.match(/\w{3} +\d+ [\d:]{8} \d{4}/g) ?? [];
  expect(dates).toHaveLength(3);
  for (const date of dates) expectAbout(secondsOf(date), BEHIND);
  expect(output.match(/Not set/g)).toHaveLength(5);
});

requireProgram('ipcmk')('an object is 31 days old after `clocks advance 31 days`', async () => {
  await sandbox.ok(`hourglass clocks create month @${AHEAD}`);
  // A stamp has only whole seconds, so the clock is moved in a later one.
  const script = `${MAKE_ONE_OF_EACH}; sleep 1.1; hourglass clocks advance month 31 days >&2
    date +%s; tail -n 1 /proc/sysvipc/sem`;
  const output = await sandbox.ok(`hourglass run @month -- ${apart(script)}`);
  const numbers = output.split(/\s+/);
  expectAbout(numbers[0], AHEAD + 31 * DAY_SECONDS);
  expectAbout(numbers.at(-1)!, AHEAD);
});
