import { once } from 'node:events';
import { readdirSync, existsSync } from 'node:fs';
import { AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Session, eventually, quote, requireProgram, requires, useSandbox } from '../harness';
import { expectSince } from '../session/support';
import { CLOCKS } from './support';

const sandbox = useSandbox();
const RUNNING_CLOCKS = CLOCKS.filter(({ name }) => name !== 'frozen');
const POSTGRES_ROOT = '/usr/lib/postgresql';

async function sessionOn(words: string): Promise<Session> {
  const session = await sandbox.login({ user: 'tester' });
  await session.ok(`hourglass setdate ${words}; cd "$(mktemp -d -p .)"`);
  return session;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Gives the output, and expects the command to take at least this long in real time. */
async function lasting(ms: number, session: Session, command: string): Promise<string> {
  const start = performance.now();
  const output = await session.ok(command);
  expect(performance.now() - start).toBeGreaterThanOrEqual(ms);
  return output;
}

/** A wait that ends at once makes a server spin, at 100 ticks a second in it or in the gate. */
async function expectIdle(): Promise<void> {
  const ticks = async () =>
    Number(
      await sandbox.ok(`cat /proc/[0-9]*/stat | awk '{ sum += $14 + $15 } END { print sum }'`),
    );
  await eventually(async () => {
    const before = await ticks();
    await sleep(1000);
    expect((await ticks()) - before).toBeLessThan(10);
  });
}

requires(existsSync(POSTGRES_ROOT), 'PostgreSQL is not installed').each(RUNNING_CLOCKS)(
  'PostgreSQL runs on a clock that is $name',
  async ({ words, start }) => {
    const session = await sessionOn(words);
    const port = await freePort();
    await session.ok(`PATH=${POSTGRES_ROOT}/${readdirSync(POSTGRES_ROOT).at(-1)}/bin:$PATH`);
    await session.ok('initdb --no-sync --auth trust data');
    const server = await session.start(`postgres -D data -F -k '' -h 127.0.0.1 -p ${port}`);
    await server.waitFor(/ready to accept connections/);
    const sql = (text: string) => `psql -h 127.0.0.1 -p ${port} -Atc ${quote(text)} postgres`;

    expectSince(await session.ok(sql('select extract(epoch from now())')), start);
    await lasting(300, session, sql('select pg_sleep(0.3)'));
    const timedOut = await session.run(sql('set statement_timeout = 200; select pg_sleep(3600)'));
    expect(timedOut.stderr).toContain('statement timeout');
    await expectIdle();
    expect(await server.stop('INT')).toBe(0);
  },
);

requireProgram('mariadbd', 'mariadb').each(RUNNING_CLOCKS)(
  'MariaDB runs on a clock that is $name',
  async ({ words, start }) => {
    const session = await sessionOn(words);
    const address = `--port=${await freePort()}`;
    const server = await session.start(
      `mariadbd --no-defaults --datadir=$PWD --socket=$PWD/socket --bind-address=127.0.0.1 ` +
        `${address} --skip-grant-tables --innodb-log-file-size=4M --innodb-buffer-pool-size=16M`,
    );
    await server.waitFor(/ready for connections/);
    const sql = (text: string) =>
      `mariadb --no-defaults --host=127.0.0.1 ${address} -Nse ${quote(text)}`;

    const row = await lasting(1000, session, sql('select unix_timestamp(now()), sleep(1)'));
    expectSince(row.split('\t')[0]!, start);
    await expectIdle();
    await session.ok(sql('shutdown'));
    expect(await server.wait()).toBe(0);
    expect(server.output()).toContain('Shutdown complete');
  },
);

describe('a JVM', () => {
  const it = requireProgram('java', 'javac');
  let compiled: Promise<unknown> | undefined;

  it.each(RUNNING_CLOCKS)('runs on a clock that is $name', async ({ words, start }) => {
    await (compiled ??= sandbox.ok(`javac -d . ${sandbox.checkout}/test/fixtures/Waits.java`));
    const session = await sessionOn(words);
    const jvm = await session.start(`java -XX:-UsePerfData -cp ${sandbox.directory} Waits`);
    const { now, ...elapsedMs } = JSON.parse(await jvm.nextLine());
    expectSince(now, start);
    expect(Object.keys(elapsedMs)).toEqual(['sleep', 'parkUntil', 'awaitUntil']);
    for (const ms of Object.values(elapsedMs)) expect(ms).toBeGreaterThanOrEqual(300);

    await expectIdle();
    expect(jvm.output()).not.toContain('an hour has passed');
    await session.ok('hourglass setdate delta 2 hours');
    expect(await jvm.nextLine()).toBe('an hour has passed');
    expect(await jvm.wait()).toBe(0);
  });
});
