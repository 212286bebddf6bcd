import { POSTGRES } from '../common/postgresql';
import type { Benchmark } from './benchmark';
import { interleave, ratioFigure, thousands } from './compare';
import { Conditions, SET_CLOCK, checkClock, faketimeEnvironment } from './conditions';

const SERVER_OPTIONS = `-c listen_addresses='' -c autovacuum=off -c fsync=off -k $PWD`;

export const pgbench: Benchmark = {
  name: 'pgbench',
  async *run({ sandbox, scaled }) {
    const under = new Conditions(sandbox);
    const env = { PGHOST: sandbox.directory, PGDATABASE: 'postgres', PGDATA: 'database' };
    const start = `${POSTGRES}/pg_ctl start --log server.log -o "${SERVER_OPTIONS}"`;
    const stop = `${POSTGRES}/pg_ctl stop`;
    await sandbox.briefly(
      (session) =>
        session.ok(`${POSTGRES}/initdb -N && ${start} && ${POSTGRES}/pgbench -i && ${stop}`),
      { user: 'tester', env },
    );

    /** Server and client both run under the condition. */
    async function throughput(
      hourglass: boolean,
      faketime?: Record<string, string>,
    ): Promise<number> {
      await under.setEnabled(hourglass);
      return sandbox.briefly(
        async (session) => {
          if (hourglass) await session.ok(SET_CLOCK);
          // Not at login: libfaketime would make its semaphore as root, and lose it with root.
          for (const [name, value] of Object.entries(faketime ?? {})) {
            await session.ok(`export ${name}='${value}'`);
          }
          await session.ok(start);
          const now = await session.ok(`${POSTGRES}/psql -Atc 'select extract(epoch from now())'`);
          checkClock(now, hourglass || faketime !== undefined);
          const report = await session.ok(`${POSTGRES}/pgbench -n -S -c 2 -T 2 && ${stop}`);
          return Number(report.match(/tps = ([\d.]+)/)?.[1]);
        },
        { user: 'tester', env },
      );
    }

    const samples = await interleave(scaled(15), {
      native: () => throughput(false),
      libfaketime: () => throughput(false, faketimeEnvironment()),
      hourglass: () => throughput(true),
    });
    yield ratioFigure(
      'pgbench, select only',
      samples,
      { atLeast: 0.97 },
      (tps) => `${thousands(tps)} tps`,
    );
  },
};
