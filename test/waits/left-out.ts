/** Linux 7 skips the hooks that find timed waits, so a host that runs it tests none. */

import { skipsTracepoints } from '../../daemon/kernel/programs';

export const waitsAreCovered = !skipsTracepoints();

/** Gives the `test` to declare a test of timed waits with. */
export function whereWaitsAreCovered(declare: jest.It = test): jest.It {
  if (waitsAreCovered) return declare;
  console.warn('Left out: timed waits are unreliable on Linux 7; the Linux 6 guests test them');
  return test.skip;
}
