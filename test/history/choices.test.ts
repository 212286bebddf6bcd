import { useSandbox } from '../harness';
import { DAY, modified, nsOf, SECOND, Stamper } from './support';

const sandbox = useSandbox({
  hgconfig: 'stat tester * * * delta real 100 days files shift ALWAYS\n',
});
const OLD = nsOf('2001-02-03');

beforeAll(() => sandbox.ok('touch -d 2001-02-03 old'));

test('files real leaves every stamp as it is, and sets what it is given', async () => {
  const session = await sandbox.login();
  const stamper = await Stamper.start(sandbox, session, '2035-01-01 00:00 files real');
  expect(await stamper.make('plain')).toBe(await modified(session, 'plain'));
  await stamper.set('plain', nsOf('2035-01-01'));
  expect(await modified(session, 'plain')).toBe(nsOf('2035-01-01'));
});

test('files shift moves every stamp by the offset, both ways', async () => {
  const session = await sandbox.login();
  const stamper = await Stamper.start(sandbox, session, 'delta real -10 days files shift');
  expect(await stamper.read('old')).toBe(OLD - 10n * DAY);
  expect(await stamper.make('moved')).toBe((await modified(session, 'moved')) - 10n * DAY);
  expect(await stamper.set('moved', OLD + 1n)).toBe(OLD + 1n);
  expect(await modified(session, 'moved')).toBe(OLD + 1n + 10n * DAY);
});

test('on a frozen clock it keeps the ages of older files, and gives new ones its time', async () => {
  const session = await sandbox.login();
  const stamper = await Stamper.start(sandbox, session, 'act 2035-01-01 00:00 files shift');
  expect(await stamper.make('still')).toBe(nsOf('2035-01-01'));
  const realAge = (await modified(session, 'still')) - OLD;
  const shortBy = realAge - (nsOf('2035-01-01') - (await stamper.read('old')));
  expect(shortBy >= 0n && shortBy < 600n * SECOND).toBe(true);
  expect(await stamper.set('still', nsOf('2035-01-01') + 5n)).toBe(nsOf('2035-01-01') + 5n);
});

test('a rule has the choice', async () => {
  expect(await modified(await sandbox.login({ user: 'tester' }), 'old')).toBe(OLD + 100n * DAY);
});

test('the choice changes for running programs, and outlasts advance and pause', async () => {
  const session = await sandbox.login();
  await session.ok('hourglass clocks create mine act 2035-01-01 00:00');
  const stamper = await Stamper.start(sandbox, session, '@mine');
  expect(await stamper.make('chosen')).toBe(nsOf('2035-01-01'));
  await session.ok(`hourglass clocks set mine files real
    hourglass clocks advance mine 1 day; hourglass clocks resume mine; hourglass clocks pause mine`);
  expect(await stamper.read('chosen')).toBe(await modified(session, 'chosen'));
  expect(await modified(session, 'chosen', '@mine files follow')).toBe(nsOf('2035-01-01'));
  await session.ok('hourglass clocks set mine 2036-01-01');
  expect(await stamper.read('chosen')).toBe(nsOf('2035-01-01'));
});

test('a session that makes its own choice goes on following its named clock', async () => {
  const session = await sandbox.login();
  await session.ok('hourglass clocks create ours act 2035-01-01 00:00; hourglass setdate @ours');
  await session.ok('hourglass setdate files real; hourglass clocks advance ours 1 day; touch ours');
  expect(await session.ok('date +%F')).toBe('2035-01-02');
  expect(await modified(session, 'ours')).toBe(await modified(await sandbox.login(), 'ours'));
});

test.each(['follow', 'real', 'shift'])('who, explain, parse and clocks show %s', async (choice) => {
  const session = await sandbox.login();
  const words = `2035-01-01${choice === 'follow' ? '' : ` files ${choice}`}`;
  await session.ok(`hourglass setdate ${words}; hourglass clocks create ${choice} ${words}`);
  expect(await session.ok('hourglass who me')).toContain(`: files ${choice}.\n`);
  expect(await session.ok('hourglass explain')).toContain(`\nFiles ${choice}: `);
  expect(await session.ok(`hourglass parse ${words}`)).toMatch(new RegExp(`Files: +${choice}: `));
  const list = await session.ok('hourglass clocks');
  expect(new RegExp(`${choice}: files ${choice}`).test(list)).toBe(choice !== 'follow');
  expect((await session.json('hourglass who me --json')).clocks).toMatchObject([{ files: choice }]);
  expect((await session.json(`hourglass parse ${words} --json`)).clock.files).toBe(choice);
});

test('a wrong choice is refused, and changes nothing', async () => {
  const session = await sandbox.login();
  const { stderr, status } = await session.run('hourglass setdate 2035-01-01 files fake');
  expect(stderr).toMatch(/"fake" is not a choice for "files"[^]*"files shift"/);
  expect(status).not.toBe(0);
  expect(await session.ok('date +%Y')).toBe(String(new Date().getUTCFullYear()));
});
