/** Only reads. Whatever writes to a clock is tried in guests: see test/guests/setting.sh. */

import { useSandbox } from '../harness';
import { expectSince } from '../session/support';
import { BEHIND, FROZEN, reports } from './support';

interface Report {
  seconds?: number;
  isNano?: boolean;
}

const sandbox = useSandbox();
const run = async (clock: string, program: string) =>
  reports<Report>(await sandbox.ok(`hourglass run ${clock} -- ${program}`));

test.each(['', '-static', '-musl', '-i386', '-i386-time64'])(
  "read-timex%s gets the private time, and the kernel's own state and errors",
  async (build) => {
    const native = reports<Report>(await sandbox.ok(`read-timex${build}`));
    expect(native.filter(({ seconds }) => seconds).length).toBeGreaterThan(1);
    const expected = native.map((report) =>
      report.seconds === undefined
        ? report
        : { ...report, seconds: FROZEN, fraction: report.isNano ? 123_456_789 : 123_456 },
    );
    expect(await run(`absolute @${FROZEN}.123456789`, `read-timex${build}`)).toEqual(expected);
  },
);

test('adjtimex reads a running clock', async () => {
  const [first] = await run(`@${BEHIND}`, 'read-timex');
  expectSince(first!.seconds!, BEHIND);
});
