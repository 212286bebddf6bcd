/** Judges what files.sh noted. */

import { expectFileCalls, expectRealOnDisk } from '../files/calls';
import { expectNewFile } from '../files/new-file';
import { AHEAD, BEHIND, FROZEN } from '../waits/support';

const FAST = { start: AHEAD, speed: 60 };
const RUNS = [
  { name: 'behind', start: BEHIND, speed: 1 },
  { name: 'i386 ahead', start: AHEAD, speed: 1 },
  { name: 'i386 filtered behind', start: BEHIND, speed: 1, isFiltered: true },
  { name: 'i386 frozen', start: FROZEN, speed: 0 },
  { name: 'i386 fast', ...FAST },
  { name: 'i386 attached', start: BEHIND, speed: 1 },
  { name: 'i386 after 2038', start: 2 ** 31 + 1000, speed: 1 },
];

export function testFiles(noted: (name: string) => string): void {
  test.each(RUNS)('every raw call on file times follows the clock: $name', ({ name, ...clock }) => {
    const machine = name.startsWith('i386') ? 'i386' : 'x86-64';
    expectFileCalls(noted(`file calls, ${name}`), { ...clock, machine, old: noted('old file') });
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
