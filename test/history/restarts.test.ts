import Database from 'better-sqlite3';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, eventually, useSandbox, type Session } from '../harness';
import { helpers, kill, killEverything } from '../safety/support';
import { modified, nsOf, Stamper } from './support';

const sandbox = useSandbox({ enabled: false }, 'each');

function pinsSaved(): number {
  const database = new Database(join(sandbox.home, 'state.db'), { readonly: true });
  const count = database.prepare('SELECT count(*) FROM pins').pluck().get();
  database.close();
  return count as number;
}

/** Files from two stretches of a fast clock, one of them with a time that needs a pin. */
async function makeFiles(session: Session) {
  await session.ok('hourglass enable; hourglass clocks create kept 2035-01-01 speed 60');
  const stamper = await Stamper.start(sandbox, session, '@kept');
  const first = await stamper.make('first');
  const odd = await stamper.set('odd', first + 1n);
  await session.ok('hourglass clocks advance kept 31 days');
  const times = { first, odd, second: await stamper.make('second') };
  const expectKept = async (reader: Stamper) => {
    for (const [name, ns] of Object.entries(times)) expect(await reader.read(name)).toBe(ns);
  };
  return { stamper, expectKept };
}

test('a named clock keeps its history and its pins through a reboot', async () => {
  const session = await sandbox.login();
  const { stamper, expectKept } = await makeFiles(session);
  await stamper.stop();
  await session.ok('hourglass shutdown; rm $HOURGLASS_HOME/{board,runtime}; hourglass enable');
  await expectKept(await Stamper.start(sandbox, session, '@kept'));
});

test('its pins are saved without a shutdown, and go with it', async () => {
  const session = await sandbox.login();
  await makeFiles(session);
  await eventually(async () => expect(pinsSaved()).toBe(1));
  await session.ok('hourglass clocks delete kept');
  await eventually(async () => expect(pinsSaved()).toBe(0));
});

test.each([
  ['the daemon', async (session: Session) => kill(session, (await helpers(session)).daemon)],
  ['all three keepers', killEverything],
])('a running program reads the same times after the death of %s', async (_, strike) => {
  const session = await sandbox.login();
  const { stamper, expectKept } = await makeFiles(session);
  await strike(session);
  await expectKept(stamper);
  await session.ok('hourglass startup');
  await expectKept(stamper);
  await session.ok('hourglass clocks advance kept 1 day');
  await expectKept(stamper);
});

test("the first release's named clock follows files from its last change on", async () => {
  const sql = readFileSync(join(checkout, 'test/unit/state-4b17f5f.sql'), 'utf8');
  // The clock was paused in 2040, and is made to have been so since 2020.
  const anchor = `UPDATE named_clocks SET value = json_set(value, '$.timing.line.anchorNs', '${nsOf('2020-01-01')}');`;
  new Database(join(sandbox.home, 'state.db')).exec(sql + anchor).close();
  const session = await sandbox.login({ user: 'nobody' });
  await session.ok('touch fresh; touch -d 2019-12-31 old');
  await sandbox.ok('hourglass enable');
  expect(await modified(session, 'fresh', '@mine')).toBe(2214149795840000000n);
  expect(await modified(session, 'old', '@mine')).toBe(nsOf('2019-12-31'));
});
