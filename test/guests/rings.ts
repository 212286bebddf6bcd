/** Judges what rings.sh noted. */

import { RING_FAULT, expectRingTimeouts, faultIn } from '../rings/support';
import { expectSince } from '../session/support';
import { AHEAD } from '../waits/support';

export function testRings(noted: (name: string) => string): void {
  function job(command: string): { line: string; fault: string | null | undefined } {
    const [pid, line = ''] = noted(`ring ${command}`).split('\n');
    return { line, fault: faultIn(JSON.parse(noted('ring who')), Number(pid)) };
  }

  test.each(['', '-i386-static'])("io_uring's timeouts follow the clock %s", (build) => {
    const { line, fault } = job(`ring-timeouts${build}`);
    expectRingTimeouts(line, noted('release'));
    expect(fault).toBeNull();
  });

  test.each(['', '-i386-static'])("io_uring's statx gives private times %s", (build) => {
    const { line, fault } = job(`ring-request${build} statx plain`);
    expectSince(line, AHEAD);
    expect(fault).toBeNull();
  });

  test('a polled ring is no fault while it is given no date', () => {
    expect(job('ring-request monotonic polled')).toEqual({ line: 'ETIME', fault: null });
  });

  test.each([
    'ring-request timeout polled',
    'ring-request statx linked',
    'ring-request-i386-static update polled',
  ])('%s shows as a fault', (command) => expect(job(command).fault).toMatch(RING_FAULT));

  test.each(['odd rings', 'odd rings i386'])('%s get the answers of the real clock', (name) => {
    expect(noted(`native ${name}`)).toMatch(/done$/);
    expect(noted(`private ${name}`)).toBe(noted(`native ${name}`));
  });
}
