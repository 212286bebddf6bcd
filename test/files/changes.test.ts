import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { useSandbox } from '../harness';
import { give } from '../logs/support';
import { AHEAD } from '../waits/support';
import { sessionOn } from './support';

const sandbox = useSandbox();
const ROUNDS = 10;
/** Far more than the lag of a stamp at speed 60, and far less than any of the moves. */
const SLACK_MS = 60_000;

beforeAll(() => {
  mkdirSync(join(sandbox.directory, 'node_modules'));
  symlinkSync(sandbox.checkout, join(sandbox.directory, 'node_modules/hourglass-linux'));
});

/** The API changes a clock within one tick of the kernel's, so one stamp may serve both sides. */
const program = (changes: string[]) => `
  const fs = require('node:fs');
  const dateOf = (file) => fs.statSync(file).mtimeMs;
  const written = [];
  function write(when) {
    const file = when + ' ' + written.length;
    const before = Date.now();
    fs.writeFileSync(file, '');
    written.push({ file, before, after: Date.now() + 1, atFirst: dateOf(file) });
  }
  require('hourglass-linux').connect().then(async (hourglass) => {
    const clock = await hourglass.createClock('@${AHEAD}');
    await clock.attach({ pid: process.pid });
    for (let round = 0; round < ${ROUNDS}; round++) {
      ${changes.map((change) => `write('before'); await clock.${change}; write('after');`).join('')}
    }
    console.log(JSON.stringify(written.map((each) => ({ ...each, atLast: dateOf(each.file) }))));
    await hourglass.close();
  });`;

type Written = Record<'before' | 'after' | 'atFirst' | 'atLast', number>;

test.each([
  [[`advance('31 days')`]],
  [[`advance('-31 days')`]],
  [[`set('absolute @${AHEAD}')`, `advance('1 day')`, 'resume()']],
  [['setSpeed(60)', `advance('1 day')`, 'pause()', 'setSpeed(1)']],
])('a file written straight before or after %j keeps the time of its writing', async (changes) => {
  const session = await sessionOn(sandbox);
  const written: Written[] = JSON.parse(await session.ok('node', { input: program(changes) }));
  expect(written).toHaveLength(2 * ROUNDS * changes.length);
  const isRight = ({ before, after, atFirst, atLast }: Written) =>
    atFirst >= before - SLACK_MS && atFirst <= after && atLast === atFirst;
  expect(written.filter((file) => !isRight(file))).toEqual([]);
});

test('a time that is set while the clock is being moved stays as it was set', async () => {
  const session = await sessionOn(sandbox);
  await session.ok(`hourglass clocks create moving @${AHEAD}`);
  const job = await session.start('hourglass run @moving -- set-flat-out');
  expect(await job.nextLine()).toBe('setting');
  await give(session, ...Array(50).fill('clocks advance moving 1 day'));
  const { rounds, changed } = JSON.parse(await job.ask());
  expect(rounds).toBeGreaterThan(0);
  expect(changed).toBe(0);
});
