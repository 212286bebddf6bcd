import { NORMAL_RATE } from '../../shared/clock';
import { describeClock } from '../../shared/time/describe';
import { parseClock } from '../../shared/time/parse';
import { describeRule, read, refusalOf, resolve } from './support';

test.each([
  ['2031-12-31 23:00 warp 60', 'rct 2031-12-31 23:00:00 warp 60'],
  ['WARP 0.5 2031-12-31', 'rct 2031-12-31 warp 0.5'],
  ['2031-12-31 warp 1', 'rct 2031-12-31 warp 1'],
  ['delta * 1 day warp Idle', 'delta real 1 day warp idle'],
  ['delta 2 w wa 1/4', 'delta 2 weeks warp 0.25'],
  ['war 10x', 'warp 10'],
  ['warp 0.000000001', 'warp 0.000000001'],
  ['files real warp id', 'warp idle files real'],
])('%s is %s', (words, spelling) => {
  expect(describeClock(parseClock(words))).toBe(spelling);
  expect(parseClock(spelling)).toEqual(parseClock(words));
});

test('the wall clock runs as it would at that speed', () => {
  expect(resolve('2035-01-01 warp 60')).toEqual(resolve('2035-01-01 speed 60'));
  expect(resolve('2035-01-01 warp idle').line.rate).toBe(NORMAL_RATE);
});

test.each([
  ['warp', /missing/],
  ['2035-01-01 warp 0', /above 0/],
  ['warp -2', /above 0/],
  ['warp 1000001', /1000000/],
  ['warp fast', /"warp idle"/],
  ['warp idel', /Did you mean "warp idle"/],
  ['wrap 10', /Did you mean "warp 10"/],
  ['delta 1 day wrap idle', /Did you mean "warp idle"/],
  ['2035-01-01 warp=10', /Did you mean "warp 10"/],
  ['2035-01-01 idle', /Did you mean "warp idle"/],
  ['warp 2 speed 3', /not both/],
  ['warp 2 warp 3', /once/],
  ['warp 2 idle', /once/],
  ['@billing warp 5', /clocks set billing warp N/],
  ['absolute 2035-01-01 warp 2', /frozen/],
  ['original warp 2', /delta real 0 days warp N/],
  ['pause warp 2', /a command of its own/],
])('%s is refused', (words, hint) => {
  const { code, message, mend } = refusalOf(() => parseClock(words));
  expect([code, `${message} ${mend}`]).toEqual(['bad-warp', expect.stringMatching(hint)]);
});

test('a speed cannot be idle', () => {
  expect(refusalOf(() => parseClock('speed idle'))).toMatchObject({
    code: 'bad-speed',
    mend: 'Did you mean "warp idle"?',
  });
});

test('a rule may be warped', async () => {
  const { rules, errors } = await read(
    'a * * * * 2031-12-31 warp idle inherit\nb * * * * warp 9 always\nc * * * * orig warp 2',
  );
  expect(errors).toMatchObject([{ line: 3, code: 'bad-warp' }]);
  expect(rules.map(describeRule)).toEqual([
    'a * * * * rct 2031-12-31 warp idle inherit',
    'b * * * * warp 9 always',
  ]);
});
