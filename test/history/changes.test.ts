import { MAX_CHANGES } from '../../shared/time/history';
import { useSandbox } from '../harness';
import { DAY, modified, nsOf, Stamper, withApi } from './support';

const sandbox = useSandbox();
const NEW_YEAR = nsOf('2035-01-01');

test('a file made just before a change is old, and one made just after it is fresh', async () => {
  const session = await sandbox.login();
  await withApi(
    sandbox,
    session,
    `fs.writeFileSync('unborn', '');
     const clock = await hourglass.createClock('act 2035-01-01 00:00', { name: 'edges' });
     for (let day = 0; day < 40; day++) {
       fs.writeFileSync('first' + day, '');
       await new Promise((go) => setTimeout(go, day % 5));
       fs.writeFileSync('last' + day, 'written twice, for a stamp as late as can be');
       fs.statSync('last' + day);
       fs.appendFileSync('last' + day, '.');
       await clock.advance('1 day');
     }`,
  );
  const stamper = await Stamper.start(sandbox, session, '@edges');
  expect(await stamper.read('unborn')).toBe(await modified(session, 'unborn'));
  for (let day = 0n; day < 40n; day++) {
    const times = [await stamper.read(`first${day}`), await stamper.read(`last${day}`)];
    expect(times).toEqual([NEW_YEAR + day * DAY, NEW_YEAR + day * DAY]);
  }
});

test(`${MAX_CHANGES} changes are kept, and files from before them only grow younger`, async () => {
  const session = await sandbox.login();
  await session.ok('hourglass clocks create long act 2035-01-01 00:00');
  const stamper = await Stamper.start(sandbox, session, '@long');
  const advance = (from: number, count: number) =>
    withApi(
      sandbox,
      session,
      `const clock = await hourglass.clock('long');
       for (let day = ${from}; day < ${from + count}; day++) {
         fs.writeFileSync('day' + day, '');
         await clock.advance('1 day');
       }`,
    );
  const days = async (count: number) => {
    const all = [];
    for (let day = 0; day < count; day++) all.push((await stamper.read(`day${day}`)) - NEW_YEAR);
    return all.map((ns) => Number(ns) / Number(DAY));
  };
  await advance(0, MAX_CHANGES);
  expect(await days(MAX_CHANGES)).toEqual([...Array(MAX_CHANGES).keys()]);
  await advance(MAX_CHANGES, 3);
  expect(await days(6)).toEqual([3, 3, 3, 3, 4, 5]);
}, 180_000);

test("a session's history goes through setdate, and into a run and an attach", async () => {
  const session = await sandbox.login({ user: 'tester' });
  await session.ok('hourglass setdate act 2035-01-01 00:00; touch january');
  await session.ok('hourglass setdate act 2035-02-01 00:00; touch february');
  const both = 'stat -c %y january february | cut -c1-10 | xargs';
  expect(await session.ok(both)).toBe('2035-01-01 2035-02-01');
  expect(await session.ok(`hourglass run 2040-01-01 -- ${both}`)).toBe('2035-01-01 2035-02-01');
  await session.ok('hourglass attach 1999-01-01 --pid $$');
  expect(await session.ok(both)).toBe('2035-01-01 2035-02-01');
});

test('files that were made on one run are old to the next', async () => {
  const session = await sandbox.login();
  await session.ok('hourglass run 2035-01-01 -- touch earlier');
  expect(await modified(session, 'earlier', '2035-01-01')).toBe(await modified(session, 'earlier'));
});

test('a copy of a named clock has its past, and a clock set to a copy keeps its own', async () => {
  const session = await sandbox.login();
  await session.ok(`
    hourglass clocks create one act 2035-01-01 00:00
    hourglass clocks create other act 2050-01-01 00:00
    touch shared
    hourglass clocks advance one 1 day
    hourglass clocks create copy @one
    hourglass clocks set other @one`);
  expect(await modified(session, 'shared', '@copy')).toBe(NEW_YEAR);
  expect(await modified(session, 'shared', '@other')).toBe(nsOf('2050-01-01'));
});

test('a time that a run sets does not age the file for the clock that the run came from', async () => {
  const session = await sandbox.login();
  await session.ok('hourglass setdate act 2035-01-01 00:00');
  await session.ok('hourglass run act 2016-01-01 00:00 -- touch -d "2016-01-01 00:00:01" rounded');
  expect(await modified(session, 'rounded')).toBe(NEW_YEAR);
});

test('a file made in a pause has its time, and one made while the clock was real has the real', async () => {
  const session = await sandbox.login();
  await session.ok('hourglass clocks create turns 2035-01-01 00:00 speed 1000');
  const stamper = await Stamper.start(sandbox, session, '@turns');
  const { after } = await session.json('hourglass clocks pause turns --json');
  const paused = await stamper.make('paused');
  expect(paused / 1_000_000n).toBe(BigInt(Date.parse(after.utc)));
  await session.ok('hourglass clocks set turns original');
  const real = await stamper.make('real');
  expect(real).toBe(await modified(session, 'real'));
  await session.ok('hourglass clocks set turns 2040-01-01');
  expect([await stamper.read('paused'), await stamper.read('real')]).toEqual([paused, real]);
});
