import { POSTGRES } from '../../scripts/common/postgresql';
import { eventually, requireProgram, useSandbox, type Background, type Session } from '../harness';

const sandbox = useSandbox({}, 'each');

const WARP = Number(process.env.STRESS_WARP ?? 20_000);
const DAY_SECONDS = 86_400;
const TIMEOUT_MS = 90_000 + (2000 * DAY_SECONDS) / WARP;

/**
 * Keeps a server at work for a day of its clock; `work` gives that clock's time. New connections
 * come afterwards, since the time that a server allows for a login is then a few real milliseconds.
 */
async function workForADay(session: Session, work: () => Promise<number>): Promise<void> {
  const start = await work();
  await session.ok(`hourglass clocks set day warp ${WARP}`);
  for (let last = start; last < start + DAY_SECONDS;) {
    const now = await work();
    expect(now).toBeGreaterThanOrEqual(last);
    last = now;
  }
  await session.ok('hourglass clocks set day warp 1');
  const { processes } = JSON.parse(await sandbox.ok('hourglass who all --json'));
  expect(processes.filter(({ fault }: { fault: string | null }) => fault)).toEqual([]);
}

async function startOnClock(session: Session, command: string): Promise<Background> {
  await session.ok('hourglass clocks create day 2035-01-31 12:00 warp 1');
  return session.start(`hourglass run @day -- ${command}`);
}

const timeIn = (answer: string): number => Number(answer.split(' ')[1]);

requireProgram('pg_ctlcluster')(
  'PostgreSQL runs for a warped day',
  async () => {
    const env = { PGHOST: sandbox.directory, PGDATABASE: 'postgres', PGDATA: 'database' };
    const session = await sandbox.login({ user: 'tester', env });
    await session.ok(`${POSTGRES}/initdb --no-sync --wal-segsize 1`);
    const server = await startOnClock(session, `${POSTGRES}/postgres -h '' -k $PGHOST -F`);
    await eventually(() => session.ok(`${POSTGRES}/psql -c 'create table rows (n int)'`));
    const client = await session.start(`${POSTGRES}/psql -XAtq -F ' '`);
    const sql = `insert into rows select generate_series(1, 100); do 'begin perform pg_sleep(1); end';
      select count(*), extract(epoch from clock_timestamp()) from rows;`;
    await workForADay(session, async () => timeIn(await client.ask(sql)));
    expect(await session.ok(`${POSTGRES}/psql -XAtc "select now() >= '2035-02-01 12:00Z'"`)).toBe(
      't',
    );
    expect(await server.stop('INT')).toBe(0);
    expect(server.output()).toMatch(/checkpoint starting: time/);
    expect(server.output()).not.toMatch(/terminated by signal|PANIC/);
  },
  TIMEOUT_MS,
);

requireProgram('java')(
  'a JVM runs for a warped day',
  async () => {
    const session = await sandbox.login({ user: 'tester' });
    const source = `${sandbox.checkout}/scripts/servers/Adder.java`;
    const server = await startOnClock(session, `java -Xmx32m -XX:-UsePerfData ${source}`);
    let turn = 0;
    await workForADay(session, async () => {
      const answer = await server.ask(`${turn++ % 2 ? 'old' : 'new'} 10000`);
      expect(answer).toMatch(/^50005000 /);
      return timeIn(answer);
    });
    expect(await server.stop()).toBe(143);
  },
  TIMEOUT_MS,
);

test(
  'a Go server runs for a warped day',
  async () => {
    const session = await sandbox.login({ user: 'tester' });
    const server = await startOnClock(session, 'serve-go socket');
    await server.waitFor(/ready/);
    const fetch = (): Promise<string> =>
      session.ok('curl -sS --unix-socket socket http://localhost/');
    await workForADay(session, async () => timeIn(await fetch()));
    // A ticker drops the ticks that a busy machine makes it miss.
    expect(parseInt(await fetch())).toBeGreaterThan(1);
    expect(await server.stop()).toBe(143);
  },
  TIMEOUT_MS,
);
