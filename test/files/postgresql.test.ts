import { existsSync } from 'node:fs';
import { POSTGRES } from '../../scripts/common/postgresql';
import { requires, useSandbox } from '../harness';
import { expectSince } from '../session/support';
import { BEHIND } from '../waits/support';
import { sessionOn } from './support';

const sandbox = useSandbox({ hgconfig: 'postgres tester * * * @past\n' });

// pg_ctl waits for a PID file that tells of a start no earlier than its own.
requires(existsSync(POSTGRES), 'PostgreSQL not found; run scripts/setup')(
  'pg_ctl starts a server that a rule puts in the past, from a shell on the same clock',
  async () => {
    await sandbox.ok(`hourglass clocks create past @${BEHIND}`);
    const session = await sessionOn(sandbox, '@past');
    await session.ok(`export PATH=${POSTGRES}:$PATH PGDATA=data PGHOST=$PWD PGDATABASE=postgres`);
    await session.ok('initdb --no-sync');
    await session.ok(`pg_ctl start --log log -o "-h '' -k $PWD -F"`);

    const secondsOf = (time: string) =>
      session.ok(`psql -XAtc "select extract(epoch from ${time})"`);
    expectSince(await secondsOf('now()'), BEHIND);
    expectSince(await secondsOf(`(pg_stat_file('postmaster.pid')).modification`), BEHIND);
    await session.ok('pg_ctl stop');
  },
);
