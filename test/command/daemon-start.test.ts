/** How the command starts a daemon, and deals with one that has gone. */

import { eventually, useSandbox } from '../harness';

const sandbox = useSandbox({ enabled: false });
afterEach(() => sandbox.ok('hourglass shutdown'));

const DAEMONS = 'pgrep -cf "[d]aemon.js" || true';

test('enables at the same moment share one daemon, which keeps no lock of its caller', async () => {
  const enable = '(flock -s 200; hourglass enable || echo failed) 200>lock';
  const output = await sandbox.ok(`${enable} & ${enable} & ${enable} & wait`);
  expect(output.split('\n')).toEqual(Array(3).fill(expect.stringMatching(/^HourGlass is enabled/)));
  await eventually(async () => expect(await sandbox.ok(DAEMONS)).toBe('1'));
  expect((await sandbox.run('flock -n lock true')).status).toBe(0);
});

test('an enable that is refused leaves no daemon', async () => {
  const session = await sandbox.login();
  const { stderr, status } = await session.run(
    'echo date >$HOURGLASS_HOME/hgconfig; hourglass enable',
  );
  await session.ok('rm $HOURGLASS_HOME/hgconfig');
  expect([stderr, status]).toEqual([expect.stringMatching(/hgconfig:1: error/), 1]);
  await eventually(async () => expect(await session.ok(DAEMONS)).toBe('0'));
});

test.each(['disable', 'shutdown'])('%s ends the clocks that a killed daemon left', async (end) => {
  const session = await sandbox.login();
  await session.ok('hourglass enable; hourglass setdate 2035-01-01');
  await session.ok('kill -KILL $(<$HOURGLASS_HOME/hourglass.pid)');
  await eventually(async () => expect(await session.ok(DAEMONS)).toBe('0'));
  expect(await session.run('hourglass status')).toMatchObject({
    stdout: expect.stringContaining('Clocks may still be in force'),
    status: 3,
  });
  expect((await session.run('hourglass setdate original')).stderr).toContain(
    'without shutting down',
  );

  const ended = await session.ok(`date +%Y; hourglass ${end} >/dev/null; echo $EPOCHSECONDS`);
  const [year, seconds] = ended.split('\n');
  expect(year).toBe('2035');
  expect(Number(seconds)).toBeCloseTo(Date.now() / 1000, -3);
});
