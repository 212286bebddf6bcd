/** Judges what warp.sh noted. */

import { expectChecks } from '../warp/checks';

export function testWarp(noted: (name: string) => string): void {
  test.each(['waits', 'takeover', 'takeover i386', 'sockets', 'rings'])('warp: %s', (name) => {
    expectChecks(noted(`warp ${name}`).split('\n').at(-1)!);
  });

  test('warp: timers', () => expect(noted('warp timers')).toBe('ok'));

  test('warp: monotonic time neither steps nor goes back', () => {
    expect(JSON.parse(noted('warp steady'))).toMatchObject({ backward: 0, forward: 0 });
  });

  test('warp idle leaps to timers and sleeps, and files keep their dates', () => {
    expect(noted('warp idle')).toBe('2035-01-11\n2035-01-12');
  });
}
