import { existsSync, readdirSync } from 'node:fs';
import { eventually, requires, useSandbox } from '../harness';

const sandbox = useSandbox();
const versions = '/usr/lib/postgresql';

requires(existsSync(versions), 'PostgreSQL not found; run scripts/setup')(
  'a PostgreSQL server and its client share a named clock, and one advance moves both',
  async () => {
    const programs = `${versions}/${readdirSync(versions).sort().pop()}/bin`;
    const env = { PGHOST: sandbox.directory, PGDATABASE: 'postgres', PGDATA: 'database' };
    const [serverSide, clientSide, operator] = await Promise.all(
      [1, 2, 3].map(() => sandbox.login({ user: 'tester', env })),
    );
    await operator.ok(`${programs}/initdb --no-sync`);
    await operator.ok('hourglass clocks create ledger 2032-01-31 23:00');
    const server = await serverSide.start(
      `hourglass run @ledger -- ${programs}/postgres -h '' -k ${sandbox.directory} -F`,
    );
    await eventually(() => operator.ok(`${programs}/pg_isready`));

    // One connection throughout. The client is asked for its time by way of a child of its own.
    const client = await clientSide.start(`hourglass run @ledger -- ${programs}/psql -XAtq`);
    const bothTimes = async () => [
      await client.ask(`select to_char(now(), 'YYYY-MM-DD HH24:MI:SS');`),
      await client.ask(`\\echo \`date '+%F %T'\``),
    ];
    const bothMatch = (pattern: RegExp) => Array(2).fill(expect.stringMatching(pattern));

    expect(await bothTimes()).toEqual(bothMatch(/^2032-01-31 23:0/));
    await operator.ok('hourglass clocks advance ledger 1 day');
    expect(await bothTimes()).toEqual(bothMatch(/^2032-02-01 23:0/));
    expect(await operator.ok(`${programs}/psql -XAtc 'select current_date'`)).toBe('2032-02-01');

    await operator.ok('hourglass clocks pause ledger');
    const [onServer, onClient] = await bothTimes();
    expect(onClient).toBe(onServer);
    await operator.ok('hourglass clocks resume ledger');

    await client.send('\\q');
    expect(await client.wait()).toBe(0);
    expect(await server.stop('INT')).toBe(0);
  },
);
