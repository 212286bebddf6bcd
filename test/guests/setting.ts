/** Judges what setting.sh noted. */

import { constants } from 'node:os';
import { SPARE_BYTES } from '../runtime/go-stack';
import { CANCELLED_ON_SET } from '../runtime/support';
import { expectSince } from '../session/support';
import { AHEAD, FROZEN, reports } from '../waits/support';

const { EPERM } = constants.errno;
const WITHOUT_EFFECT = 'zone adjtime slew adjtime_read rtc rtc_epoch rtc_pll rtc_param'.split(' ');
/** Four steps of an hour and three quarters of a second. */
const AFTER_STEPS = FROZEN + 4 * 3600 + 3;

interface Write {
  call: string;
  error: number;
  time: string;
}

const at = (seconds: number, ns = 0): string =>
  `${FROZEN + seconds}.${String(ns).padStart(9, '0')}`;

/** What the clock reads after each call of set-clock.c. */
function timesAfter(hasStime: boolean): string[][] {
  const last = hasStime ? at(130, 9000) : at(120, 9008);
  return [
    ['clock_settime', at(0, 123_456_789)],
    ['settimeofday', at(1, 500_000_000)],
    ['step', at(3602, 250_000_000)],
    ['step_back', at(3541, 250_000_005)],
    ['raw_settimeofday', at(10, 7000)],
    ['raw_clock_settime', at(20, 8)],
    ...(hasStime ? [['raw_stime', at(30)]] : []),
    ['raw_adjtimex', last],
    ...WITHOUT_EFFECT.map((call) => [call, last]),
  ];
}

export function testSetting(notedInGuest: (name: string) => string): void {
  const noted = (name: string) => notedInGuest(`setting ${name}`);
  const writes = (name: string) => reports<Write>(noted(name));

  test("no write has reached the machine's clock, its adjustments, its zone or its RTC", () => {
    const [before, after] = ['before', 'after'].map((when) => JSON.parse(noted(`machine ${when}`)));
    expect(after.state).toEqual(before.state);
    // Both are read in whole seconds.
    expect(Math.abs(after.bootSeconds - before.bootSeconds)).toBeLessThan(2);
    expect(Math.abs(after.rtcLeadSeconds - before.rtcLeadSeconds)).toBeLessThan(5);
  });

  test("date -s as root moves the session's clock, which runs on", () => {
    const [status, time = ''] = noted('running').split(' ');
    expect(status).toBe('0');
    expect(Number(time)).toBeGreaterThan(FROZEN);
    expectSince(time, FROZEN);
    expect(reports(noted('cancel on set'))).toEqual([CANCELLED_ON_SET]);
  });

  test('hwclock --systohc succeeds', () => expect(noted('hwclock')).toBe('0'));

  test.each(['', '-musl', '-i386', '-i386-time64-static'])(
    'each call of set-clock%s gives a frozen clock its exact time',
    (build) => {
      const expected = timesAfter(build.includes('i386'));
      expect(writes(`set-clock${build}`)).toEqual(
        expected.map(([call, time]) => ({ call, error: 0, time })),
      );
    },
  );

  test('Go sets and steps its clock', () => {
    expect(noted('go')).toBe(`${FROZEN + 60} ${FROZEN + 60}`);
  });

  test('a 64-bit time_t sets a time after 2038', () => {
    expect(writes('after 2038')).toMatchObject([{ error: 0, time: '4000000000.123456789' }]);
  });

  test('no write takes more stack than a goroutine can spare', () => {
    const uses = Object.entries<number>(JSON.parse(noted('stack')));
    expect(uses).toHaveLength(5);
    expect(uses.filter(([, bytes]) => bytes === 0 || bytes > SPARE_BYTES)).toEqual([]);
  });

  test("odd writes get the kernel's own answers, and move nothing", () => {
    const native = writes('oddly native').map((write) => ({ ...write, time: at(0, 250_000_000) }));
    expect(native.length).toBeGreaterThan(100);
    expect(writes('oddly private')).toEqual(native);
  });

  test.each([
    ['filtered', ['clock_settime', 'step', 'rtc'], 'read'],
    ['as user', ['clock_settime', 'step', 'slew'], 'adjtime_read'],
  ])("%s, a process can only read root's clock", (name, refused, read) => {
    const time = at(0, 250_000_000);
    expect(writes(name)).toEqual([
      ...refused.map((call) => ({ call, error: EPERM, time })),
      { call: read, error: 0, time },
    ]);
  });

  test.each([
    ['frozen', 0, at(0, 250_000_000)],
    ['in own user namespace', 1, at(0, 250_000_000)],
    ['contained', 1, at(0, 250_000_000)],
    ['contained, capable', 0, at(1)],
    ['root, not capable', 0, at(2)],
    ['user, capable', 0, at(3)],
    ['named', 0, at(0)],
  ])('date -s (%s) ends with %d', (name, status, time) => {
    expect(noted(name)).toBe(`${status} ${time}`);
  });

  test("a user sets their own clock, and not the session's around it", () => {
    expect([noted('own clock'), noted('beside own clock')].map(Number)).toEqual([
      FROZEN,
      FROZEN + 3,
    ]);
  });

  test('steps at the same time add up, on the named clock itself', () => {
    expect(Number(noted('steps at once'))).toBe(AFTER_STEPS);
    const [{ state, time }] = JSON.parse(noted('clocks')).clocks;
    expect([state, Date.parse(time) / 1000]).toEqual(['frozen', AFTER_STEPS]);
  });

  test('without a daemon a write is refused, and the next daemon does not make it', () => {
    expect(writes('without daemon')).toMatchObject([{ error: EPERM }]);
    expect(Number(noted('after restart'))).toBe(AFTER_STEPS);
  });

  test('the event log tells who wrote, and who was refused', () => {
    const event = (kind: string, uid: number, text: string) =>
      expect.objectContaining({ kind, user: expect.objectContaining({ uid }), text });
    const denied = '"date" sets its clock to @1: Permission denied:';
    expect(JSON.parse(noted('events')).events).toEqual(
      expect.arrayContaining([
        event('command', 0, `"date" sets its clock to @${FROZEN}.25`),
        event('command', 1000, `"date" sets its clock to @${FROZEN}`),
        event('command', 0, '"set-clock" steps its clock by -60.999999995 s'),
        event('notice', 0, '"hwclock" writes to a hardware clock, which has no effect.'),
        event('refusal', 1000, `${denied} the clock belongs to another user.`),
        event('refusal', 0, `${denied} root in a container needs CAP_SYS_TIME.`),
      ]),
    );
  });

  test('adjtimex reports nanoseconds when the kernel does', () => {
    const readings = reports<{ error?: number }>(noted('nano')).filter(({ error }) => !error);
    const exact = { seconds: AHEAD, fraction: 123_456_789, isNano: true };
    expect(readings).toMatchObject(Array(9).fill(exact));
  });
}
