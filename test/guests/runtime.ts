/** Judges what runtime.sh noted. */

import { CANCELLED_ON_SET, expectClockUse } from '../runtime/support';
import { expectSince } from '../session/support';
import { AHEAD, hasFutexWait, reports } from '../waits/support';

export function testRuntime(noted: (name: string) => string, isLockedDown: boolean): void {
  test('many threads wait over and over', () => {
    expect(reports(noted('runtime ticking'))).toEqual([{ right: 160, wrong: 0 }]);
  });

  test.each(['strace', 'chroot', 'dlopen', 'i386'])(
    'reads and waits follow the clock with %s',
    (name) => expectClockUse(noted(`runtime ${name}`), AHEAD),
  );

  test("BPF corrects generated code's read unasked, unless the kernel is locked down", () => {
    expectSince(noted('runtime generated'), isLockedDown ? Number(noted('real start')) : AHEAD);
  });

  test('futex_wait times out where the kernel has it, and is unavailable elsewhere', () => {
    const result = hasFutexWait(noted('release')) ? 'timeout' : 'unavailable';
    expect(reports(noted('runtime futex_wait'))).toMatchObject([{ result }]);
  });

  test.each(['private', 'real'])('setting the %s clock cancels the timerfds that ask', (clock) => {
    expect(reports(noted(`${clock} cancel on set`))).toEqual([CANCELLED_ON_SET]);
  });
}
