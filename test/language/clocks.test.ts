import {
  NORMAL_RATE,
  NS_PER_SECOND,
  offsetAtEpochNs,
  readClock,
  REAL_TIME,
} from '../../shared/clock';
import * as format from '../../shared/time/format';
import { describeClock } from '../../shared/time/describe';
import { parseClock, parseDelta } from '../../shared/time/parse';
import { advanceClock } from '../../shared/time/resolve';
import { inZone, openZone, UTC } from '../../shared/time/zone';
import { now, ns, refusalOf, resolve } from './support';

describe('dates and times', () => {
  test.each([
    ['20010514', '2001-05-14T13:21:15.250-07:00'],
    ['199912312359', '1999-12-31T23:59:00.000-08:00'],
    ['19991231235959', '1999-12-31T23:59:59.000-08:00'],
    ['19991022 0930', '1999-10-22T09:30:00.000-07:00'],
    ['05/14/2001', '2001-05-14T13:21:15.250-07:00'],
    ['10-22-99', '1999-10-22T13:21:15.250-07:00'],
    ['12/31/99 23:59:59', '1999-12-31T23:59:59.000-08:00'],
    ['2001/05/14', '2001-05-14T13:21:15.250-07:00'],
    ['99-10-22', '1999-10-22T13:21:15.250-07:00'],
    ['99-12-31 23:59', '1999-12-31T23:59:00.000-08:00'],
    ['14/05/2001', '2001-05-14T13:21:15.250-07:00'],
    ['22-10-99', '1999-10-22T13:21:15.250-07:00'],
    ['31-12-99 2359', '1999-12-31T23:59:00.000-08:00'],
    ['01/02/03 000001', '2003-01-02T00:00:01.000-08:00'],
    ['00-02-29 9:05', '2000-02-29T09:05:00.000-08:00'],
    ['37/1/2 12:00 AM', '2037-01-02T00:00:00.000-08:00'],
    ['1/1/70 7:45pm', '1970-01-01T19:45:00.000-08:00'],
    ['2000-1-1', '2000-01-01T13:21:15.250-08:00'],
    ['2032–05–14\u00a010:30', '2032-05-14T10:30:00.000-07:00'],
    ['2002-05-14 @ 10:30:00.5', '2002-05-14T10:30:00.500-07:00'],
    ['2032-05-14T10:30', '2032-05-14T10:30:00.000-07:00'],
    ['2038-01-19T03:14:07Z', '2038-01-18T19:14:07.000-08:00'],
    ['2032-05-14t10:30:00,125+05:30', '2032-05-13T22:00:00.125-07:00'],
    ['20320514T103000-0200', '2032-05-14T05:30:00.000-07:00'],
    ['2032-05-14 10:30 +02', '2032-05-14T01:30:00.000-07:00'],
    ['2032-05-14 10:30 GMT', '2032-05-14T03:30:00.000-07:00'],
    ['@0', '1969-12-31T16:00:00.000-08:00'],
    ['@2147483647.5', '2038-01-18T19:14:07.500-08:00'],
    ['9999-12-31 23:59:59', '9999-12-31T23:59:59.000-08:00'],
  ])('%s is %s', (words, time) => {
    expect(resolve(words).time).toBe(time);
    expect(resolve(words.split(' ')).time).toBe(time);
  });

  test('a date that may be yy/mm/dd or dd/mm/yy says how it was read', () => {
    expect(resolve('14/05/01').notes).toEqual([
      { code: 'ambiguous-date', message: expect.stringContaining('2014-05-01, not 2001-05-14') },
    ]);
  });

  test('a repeated local time takes the first, and says so', () => {
    const { time, notes } = resolve('2032-11-07 01:30');
    expect(time).toBe('2032-11-07T01:30:00.000-07:00');
    expect(notes.map((note) => note.code)).toEqual(['repeated-time']);
  });

  test('a time of day that was only implied moves past a gap', () => {
    const { time, notes } = resolve('2032-03-14', { realNs: ns('2026-01-01T02:30:00-08:00') });
    expect(time).toBe('2032-03-14T03:30:00.000-07:00');
    expect(notes.map((note) => note.code)).toEqual(['skipped-time']);
  });

  test('a day that a zone skipped is refused', () => {
    const zone = openZone('Pacific/Apia');
    expect(refusalOf(() => resolve('2011-12-30', { zone })).code).toBe('skipped-time');
  });

  test.each(['2032-05-14', 'delta 1 year 3 seconds'])(
    '%s is a whole number of seconds off',
    (words) => {
      expect(offsetAtEpochNs(resolve(words).line) % NS_PER_SECOND).toBe(0n);
    },
  );
});

describe('methods', () => {
  test.each([
    ['relative', ['', 'rel', 'RELATIVE', 'relat', 'rct', 'RC']],
    ['absolute', ['abs', 'Absolute', 'act', 'a']],
  ])('%s', (kind, spellings) => {
    for (const word of spellings) expect(parseClock(`${word} 1/1/2000`).kind).toBe(kind);
  });

  test.each(['orig', 'ORIGINAL', 'o'])('%s is the real time', (word) => {
    expect(resolve(word).line).toBe(REAL_TIME);
  });

  test('an absolute clock stands still', () => {
    const { line } = resolve('act 05/14/2002 10:30');
    expect(readClock(line, now.realNs * 2n)).toBe(ns('2002-05-14T17:30:00Z'));
  });

  test.each([
    ['2031-12-31 23:00 speed 60', 60_000_000_000n],
    ['SPEED 0.5 2031-12-31', 500_000_000n],
    ['delta 1 day speed .25', 250_000_000n],
    ['delta 1 s speed 1/4', 250_000_000n],
    ['speed 10x', 10_000_000_000n],
  ])('%s', (words, rate) => {
    expect(resolve(words).line.rate).toBe(rate);
  });

  test('a lone speed goes on from the current reading', () => {
    const current = resolve('2032-05-14 10:30').line;
    const realNs = now.realNs + NS_PER_SECOND;
    expect(resolve('speed 2', { current, realNs }).time).toBe('2032-05-14T10:30:01.000-07:00');
  });

  test('names, pause and resume are left to the caller', () => {
    expect(['@month-end', 'pause', 'RESUME'].map((word) => parseClock(word))).toEqual([
      { kind: 'named', name: 'month-end' },
      { kind: 'pause' },
      { kind: 'resume' },
    ]);
  });
});

describe('files', () => {
  test.each([
    ['2035-01-01 files real', 'rct 2035-01-01 files real'],
    ['FILES Sh act 2035-01-01 00:00', 'act 2035-01-01 00:00:00 files shift'],
    ['delta 1 day files follow speed 2', 'delta 1 day speed 2 files follow'],
    ['@books files real', '@books files real'],
    ['speed 2 files shift', 'speed 2 files shift'],
    ['pause files real', 'pause files real'],
    ['files real', 'files real'],
    ['original files real', 'orig'],
  ])('%s is %s', (words, spelling) => expect(describeClock(parseClock(words))).toBe(spelling));

  test.each([
    ['2035-01-01 files', 'bad-files', /missing/],
    ['2035-01-01 files fake', 'bad-files', /"fake" is not a choice/],
    ['original files shift', 'bad-files', /real time/],
    ['2035-01-01 files real files shift', 'bad-clock', /"files shift", once/],
    ['2035-01-01 fiels real', 'bad-clock', /"files real"/],
  ])('%s is refused', (words, code, text) => {
    const refusal = refusalOf(() => parseClock(words));
    expect(refusal.code).toBe(code);
    expect(`${refusal.message} ${refusal.mend}`).toMatch(text);
  });
});

describe('deltas', () => {
  const current = resolve('act 2032-02-29 10:00').line;

  test.each([
    ['delta * 2 years', '2000-04-06T13:21:15.250-07:00'],
    ['* delta 5 YEARS 2 HOURS', '2003-04-06T15:21:15.250-07:00'],
    ['real dt -7 years', '1991-04-06T13:21:15.250-08:00'],
    ["delta '*' 1 week", '1998-04-13T13:21:15.250-07:00'],
    ['delta 1 year', '2033-02-28T10:00:00.000-08:00'],
    ['delta 4 years', '2036-02-29T10:00:00.000-08:00'],
    ['delta -1 month 2 days', '2032-01-31T10:00:00.000-08:00'],
    ['delta +1 day -90 minutes 30 secs', '2032-03-01T08:30:30.000-08:00'],
    ['delta − 1 day', '2032-02-28T10:00:00.000-08:00'],
    ['d 1y2mo-3d', '2033-04-26T10:00:00.000-07:00'],
    ['delta 15 days', '2032-03-15T10:00:00.000-07:00'],
    ['delta 360 hours', '2032-03-15T11:00:00.000-07:00'],
  ])('%s from a clock at 2032-02-29 10:00 is %s', (words, time) => {
    expect(resolve(words, { current })).toMatchObject({ time, line: { rate: NORMAL_RATE } });
  });

  test('advancing keeps a stopped clock stopped', () => {
    expect(advanceClock(current, parseDelta(['1', 'day']), now).line).toMatchObject({
      baseNs: ns('2032-03-01T18:00:00Z'),
      rate: 0n,
    });
  });
});

describe('refusals', () => {
  test.each([
    ['2031-02-30', 'no-such-date', /no February 30 in 2031.*28 days/],
    ['02/30/01', 'no-such-date', /February 30/],
    ['21000229', 'no-such-date', /February 29 in 2100/],
    ['2031-13-01', 'no-such-date', /no month 13/],
    ['1/1/38', 'two-digit-year', /38.*four digits, such as 2038/],
    ['69-12-31', 'two-digit-year', /69/],
    ['31/12/45', 'two-digit-year', /45/],
    ['1969-12-31', 'out-of-range', /1970.*9999/],
    ['10000-01-01', 'out-of-range', /1970.*9999/],
    ['1970-01-01 00:00 +01:00', 'out-of-range', /1970/],
    ['@-1', 'out-of-range', /1970/],
    ['@1700000000000', 'out-of-range', /milliseconds/],
    ['delta -29 years', 'out-of-range', /-29 years is out of range/],
    ['delta -1920 years', 'out-of-range', /out of range/],
    ['delta 8002 years', 'out-of-range', /8002 years/],
    ['delta 999999999999 weeks', 'out-of-range', /out of range/],
    ['2032-03-14 02:30', 'skipped-time', /does not exist in America\/Los_Angeles.*03:30/],
    ['2032-05-14 24:00', 'bad-time', /"24:00"/],
    ['2032-05-14 10:61', 'bad-time', /hh:mm/],
    ['2032-05-14 13:00 pm', 'bad-time', /"13:00 pm"/],
    ['2032-05-14 10:30 +25:00', 'bad-offset', /\+25:00/],
    ['2032-05-14 10:30 PST', 'bad-clock', /"PST"/],
    ['14.05.2032', 'bad-date', /2032-05-14/],
    ['10:30', 'bad-date', /not a date/],
    ['act', 'bad-date', /missing/],
    ['', 'bad-clock', /missing/],
    ['tomorrow', 'bad-clock', /"tomorrow" is not a date/],
    ['5 years', 'bad-date', /"delta 5 years"/],
    ['detla 5 years', 'unknown-word', /Did you mean "delta"/],
    ['r 1/1/2000', 'ambiguous-word', /relative/],
    ['delta', 'bad-delta', /missing/],
    ['delta 5', 'bad-delta', /no unit/],
    ['delta 5 m', 'ambiguous-word', /months or minutes/],
    ['delta 1 yeer 2 days', 'unknown-word', /"years"/],
    ['delta 1.5 hours 2 minutes', 'bad-delta', /whole number/],
    ['* 1/1/2000', 'bad-clock', /only with the delta/],
    ['orig 1/1/2000', 'bad-clock', /Unexpected/],
    ['act 1/1/2000 speed 2', 'bad-speed', /frozen/],
    ['1/1/2000 speed 0', 'bad-speed', /above 0/],
    ['1/1/2000 speed -2', 'bad-speed', /above 0/],
    ['1/1/2000 speed 1/0', 'bad-speed', /above 0/],
    ['1/1/2000 speed 1000001', 'bad-speed', /1000000/],
    ['1/1/2000 speed', 'bad-speed', /missing/],
    ['@billing speed 2', 'bad-speed', /clocks set billing speed/],
    ['@a/b', 'bad-clock-name', /letter/],
    ['delta Makefile README.md src 4 years', 'expanded-star', /"Makefile" and 2 more.*shell.*real/],
    ['a.txt b.txt delta 4 years', 'expanded-star', /file names/],
    ['delta 2024 notes 4 years speed 2', 'expanded-star', /"2024"/],
    ['delta 2031-01-01.log -1 day', 'expanded-star', /shell/],
  ])('%s: %s', (words, code, text) => {
    const refusal = refusalOf(() => resolve(words));
    expect(refusal.code).toBe(code);
    expect(`${refusal.message} ${refusal.mend}`).toMatch(text);
  });
});

describe('displays', () => {
  const time = inZone(ns('2032-05-14T17:30:00.190Z'), now.zone);

  test.each([
    [format.formatCalendar, 'Year 2032, day 135'],
    [format.formatClock, '10:30:00.1'],
    [format.formatDate, '2032-05-14 @ 10:30:00.1'],
    [format.formatDateline, 'FRI, MAY 14, 2032, 10:30 AM'],
  ])('%p', (display, text) => {
    expect(display(time)).toBe(text);
  });

  test('the lines of setdate', () => {
    expect(format.formatChange(inZone(now.realNs, now.zone), time)).toEqual([
      'Date/time prior to alter: 1998-04-06 @ 13:21:15.2 (GMT: 1998-04-06 @ 20:21:15.2)',
      'Date/time after alter:    2032-05-14 @ 10:30:00.1 (GMT: 2032-05-14 @ 17:30:00.1)',
    ]);
  });

  test('midnight is 12 AM, and a clock that has run off the calendar still shows', () => {
    expect(format.formatDateline(inZone(0n, UTC))).toBe('THU, JAN 1, 1970, 12:00 AM');
    expect(format.formatDate(inZone(10n ** 30n, now.zone))).toMatch(/^249\d{3}-/);
  });

  test('distances', () => {
    const distances = [0n, -7200n, 90_061n, 365n * 86_400n, -1826n * 86_400n, 368n * 86_400n].map(
      (s) => format.formatDistance(s * NS_PER_SECOND),
    );
    expect(distances).toEqual(['0s', '-2h', '+1d 1h', '+1y', '-5y', '+1y 2d']);
  });
});
