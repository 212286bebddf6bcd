/** Judges what dates.sh noted. */

import { expectAgreement } from '../dates/support';
import { AHEAD } from '../waits/support';

export function testDates(noted: (name: string) => string): void {
  describe.each(['packet-times', 'ipc-times', 'boot-time'])('%s', (program) => {
    test.each(['-i386', '-i386-time64-static'])(`${program}%s agrees with the clock`, (build) =>
      expectAgreement(noted(`dates ${program}${build}`), AHEAD),
    );
  });

  test('an i386 recvmsg or open is interrupted, restarted and cancelled', () => {
    expectAgreement(noted('dates blocked-calls-i386-static'), AHEAD);
  });
}
