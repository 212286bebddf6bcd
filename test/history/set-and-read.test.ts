import fc from 'fast-check';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { optionsFor } from '../fuzz/support';
import { useSandbox } from '../harness';
import { DAY, modified, nsOf, SECOND, Stamper } from './support';

const sandbox = useSandbox();
const onDisk = (name: string) => statSync(join(sandbox.directory, name), { bigint: true }).mtimeNs;
const realNow = () => BigInt(Date.now() + 1) * 1_000_000n;

const dates = fc.constantFrom(
  '2035-01-01 00:00',
  'delta real -10 years',
  'delta real 1 second',
  'delta real -3 days speed 1000000',
  'act 2040-02-29 12:00:00.5',
  '2035-01-01 speed 60',
  '1999-12-31 23:59:59 speed 1/3',
);
const changes = fc.oneof(
  dates.map((date) => `set NAME ${date}`),
  fc.constantFrom('advance NAME 31 days', 'advance NAME -1 second', 'pause NAME', 'resume NAME'),
  fc.constantFrom('set NAME speed 2.5'),
);
const settings = fc.record({
  near: fc.constantFrom('fresh', 'rounded', 'real', 'old'),
  byNs: fc.oneof(
    fc.constant(0n),
    fc.bigInt(-100n, 100n),
    fc.bigInt(-SECOND, SECOND),
    fc.bigInt(-400n * DAY, 400n * DAY),
  ),
});
const stages = fc.array(fc.tuple(fc.array(settings, { minLength: 8, maxLength: 8 }), changes), {
  minLength: 2,
  maxLength: 5,
});

test('a time that is set comes back exactly, whatever the clock has done and does next', async () => {
  const session = await sandbox.login({ user: 'tester' });
  let round = 0;
  const property = fc.asyncProperty(dates, stages, async (date, history) => {
    const name = `clock${round++}`;
    await session.ok(`hourglass clocks create ${name} ${date}`);
    const stamper = await Stamper.start(sandbox, session, `@${name}`);
    const expected = new Map<string, bigint>();
    for (const [times, change] of history) {
      const made = `${name}-${expected.size}`;
      const fresh = await stamper.make(made);
      expected.set(made, fresh);
      const rounded = fresh - (fresh % SECOND);
      for (const { near, byNs } of times) {
        const ns = { fresh, rounded, real: onDisk(made), old: nsOf('1985-10-26') }[near]! + byNs;
        const file = `${name}-${expected.size}`;
        expect(await stamper.set(file, ns)).toBe(ns);
        expected.set(file, ns);
        if (byNs !== 0n || !['fresh', 'rounded'].includes(near)) continue;
        expect(realNow() - onDisk(file)).toBeGreaterThan(-SECOND / 1000n);
        expect(realNow() - onDisk(file)).toBeLessThan(600n * SECOND);
      }
      await session.ok(`hourglass clocks ${change.replace('NAME', name)}`);
    }
    for (const [file, ns] of expected) expect([file, await stamper.read(file)]).toEqual([file, ns]);
    await stamper.stop();
  });
  await fc.assert(property, { ...optionsFor(10), endOnFailure: true });
}, 120_000);

test("a user's odd time on root's clock is exact for everyone on that clock", async () => {
  const [root, user] = [await sandbox.login(), await sandbox.login({ user: 'tester' })];
  await root.ok('hourglass clocks create roots 2035-01-01 00:00 speed 60');
  const stamper = await Stamper.start(sandbox, user, '@roots');
  const ns = (await stamper.make('users')) + 1n;
  expect(await stamper.set('users', ns)).toBe(ns);
  expect(await modified(root, 'users', '@roots')).toBe(ns);
  expect(onDisk('users')).toBeLessThan(realNow() + SECOND);
});

test('a clock in the year 9999 gives fresh files its date, which no file system could hold', async () => {
  const stamper = await Stamper.start(sandbox, await sandbox.login(), 'act 9999-12-31 12:00');
  const ns = nsOf('9999-12-31T12:00');
  expect([await stamper.make('last'), await stamper.set('odd', ns - 1n)]).toEqual([ns, ns - 1n]);
});
