/** Judges what files.sh noted. */

import { expectFileCalls, expectRealOnDisk } from '../files/calls';
import { expectNewFile } from '../files/new-file';
import { AHEAD, BEHIND, FROZEN } from '../waits/support';

const FAST = { name: 'fast', start: AHEAD, speed: 60 };
const CLOCKS = [
  { name: 'ahead', start: AHEAD, speed: 1 },
  { name: 'behind', start: BEHIND, speed: 1 },
  { name: 'frozen', start: FROZEN, speed: 0 },
  FAST,
];

export function testFiles(noted: (name: string) => string): void {
  function expectCalls(name: string, clock: { start: number; speed: number }): void {
    const machine = name.includes('i386') ? 'i386' : 'x86-64';
    expectFileCalls(noted(name), { ...clock, machine, old: noted('old file') });
  }

  describe.each(CLOCKS)('on a clock that is $name', (clock) => {
    test.each(['file calls', 'file calls i386', 'file calls i386 filtered'])(
      'the raw %s follow it',
      (calls) => expectCalls(`${clock.name} ${calls}`, clock),
    );
  });

  test('file times follow a clock that is attached to an i386 program', () => {
    expectCalls('attached file calls i386', { start: BEHIND, speed: 1 });
  });

  test('after 2038, file times wrap in the calls that have 32 bits for them', () => {
    expectCalls('2038 file calls i386', { start: 2 ** 31 + 1000, speed: 1 });
  });

  test("files that were set to a clock's present bear the real time on disk", () => {
    const [from, to] = [noted('real start'), noted('files end')].map(Number);
    expectRealOnDisk(noted('files on disk'), from, to);
  });

  test.each(['file errors', 'file errors i386'])('%s are as with no clock', (errors) => {
    expect(noted(`native ${errors}`)).toMatch(/EFAULT[^]*EINVAL/);
    expect(noted(`private ${errors}`)).toBe(noted(`native ${errors}`));
  });

  test.each(['new-file-i386', 'new-file-i386-time64-static'])(
    'file times follow the clock in %s',
    (program) =>
      expectNewFile(noted(program), { ...FAST, givenSeconds: AHEAD, old: noted('old file') }),
  );
}
