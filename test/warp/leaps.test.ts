/** What the rest of HourGlass makes of the leaps that the gate has made by itself. */

import { useSandbox, type Session } from '../harness';

const sandbox = useSandbox({}, 'each');

async function idleClock(options?: { user: string }): Promise<Session> {
  const session = await sandbox.login(options);
  await session.ok('hourglass clocks create c 2035-01-01 12:00 warp idle');
  return session;
}

const onClock = (session: Session, script: string, name = 'c'): Promise<string> =>
  session.ok(`hourglass run @${name} -- sh -ec '${script}'`);

async function listedDate(session: Session, name = 'c'): Promise<string> {
  const { clocks } = await session.json('hourglass clocks --json');
  return clocks.find((clock: { name: string }) => clock.name === name).time.slice(0, 10);
}

test('files bear the time at which they were made, and age with the leaps', async () => {
  const session = await idleClock({ user: 'tester' });
  await onClock(session, 'for day in 1 2 3 4 5; do : >$day; sleep 1d; : >$day.next; done');
  expect(await onClock(session, 'stat -c %y 1 1.next 2 5 5.next | cut -c 6-10 | xargs')).toBe(
    '01-01 01-02 01-02 01-05 01-06',
  );
  expect(await onClock(session, 'find . -name "?" -type f -mtime +3 | sort | xargs')).toBe(
    './1 ./2',
  );
});

test('after more leaps than a history holds, old files are still old, and set times come back', async () => {
  const session = await idleClock();
  const script = `: >old; sleep 1d; touch -d "2035-01-02 11:59:59.5" set;
    perl -e "select undef, undef, undef, 600 for 1..4320"; : >new; date -r set "+%F %T.%1N"`;
  expect(await onClock(session, script)).toBe('2035-01-02 11:59:59.5');
  expect(await onClock(session, 'find old new -mtime +29')).toBe('old');
  expect(await onClock(session, 'find old new -mmin -10')).toBe('new');
});

test('commands go on from the time that the clock has leapt to', async () => {
  const session = await idleClock();
  await onClock(session, 'sleep 10d');
  expect(await listedDate(session)).toBe('2035-01-11');
  await session.ok('hourglass clocks advance c 1 day; hourglass clocks create copy @c');
  expect(await onClock(session, 'sleep 1d; date +%F')).toBe('2035-01-13');
  expect(await onClock(session, 'sleep 5d; date +%F', 'copy')).toBe('2035-01-17');
  await session.ok('hourglass clocks pause c');
  expect([await listedDate(session), await listedDate(session, 'copy')]).toEqual([
    '2035-01-13',
    '2035-01-17',
  ]);
});

test('a clock that is changed while it leaps never goes back', async () => {
  const session = await idleClock();
  const loop = `$| = 1; print "ready\\n"; until (-e "stop") { $back += time < $last; $last = time; sleep 60 }
    print $back + 0, "\\n"`;
  const sleeper = await session.start(`hourglass run @c -- perl -e '${loop}'`);
  await sleeper.nextLine();
  const changes = ['pause c', 'resume c', 'advance c 1 hour', 'skip c 1 hour', 'set c files real'];
  for (const change of changes) {
    await session.ok(`hourglass clocks ${change}; hourglass run @c -- true; hourglass who all`);
  }
  await session.ok(': >stop');
  expect(await sleeper.nextLine()).toBe('0');
});

test('no leap passes the year 9999', async () => {
  const session = await sandbox.login();
  const script = 'while sleep 365d; do date +%Y; done';
  const sleeper = await session.start(`hourglass run 9990-06-01 warp idle -- sh -c '${script}'`);
  await sleeper.waitFor(/^9999$/m);
  expect(await session.ok('sleep 0.5; hourglass who all')).toMatch(/ 9999-.* sleep 365d/);
  expect(sleeper.output()).toMatch(/9999\n$/);
});

test('leaps go on without a daemon, and the next one takes them in', async () => {
  const session = await idleClock();
  const script = 'echo ready; read line; sleep 3d; date +%F; read line; date +%F; read line';
  const sleeper = await session.start(`hourglass run @c -- sh -c '${script}'`);
  await sleeper.nextLine();
  const { daemon } = await session.json('hourglass status --json');
  await session.ok(`kill -KILL ${daemon.pid}`);
  expect(await sleeper.ask()).toBe('2035-01-04');
  await session.ok('hourglass startup');
  expect([await sleeper.ask(), await listedDate(session)]).toEqual(['2035-01-04', '2035-01-04']);
  await session.ok('hourglass disable; hourglass enable');
  expect(await onClock(session, 'date +%F')).toBe('2035-01-04');
});
