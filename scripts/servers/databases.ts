import { POSTGRES } from '../common/postgresql';
import { Child } from './child';
import type { Client, Server } from './server';
import { TERMS, secondsIn } from './task';

/** The first connection stays open, so that its backend or thread is there to be attached. */
function sqlClient(open: () => Child, sql: string, stopServer: () => void): Client {
  const first = open();
  return {
    work: async () => secondsIn(await first.ask(sql)),
    async workAfresh() {
      const second = open();
      const answer = await second.ask(sql);
      await second.finish();
      return secondsIn(answer);
    },
    async shutDown() {
      await first.finish();
      stopServer();
    },
  };
}

export const postgresql: Server = {
  name: 'postgresql',
  preparation: `${POSTGRES}/initdb --no-sync --auth trust --wal-segsize 1 data`,
  crash: /terminated by signal|exited with exit code [^1]|PANIC|reinitializing/,
  command: (directory) => [`${POSTGRES}/postgres`, '-D', 'data', '-F', '-h', '', '-k', directory],
  async connect(server, directory) {
    await server.waitForLog(/ready to accept connections/);
    const psql = [`${POSTGRES}/psql`, '-XAtq', '-F', ' ', '-v', 'ON_ERROR_STOP=1', '-h', directory];
    const sql = `begin;
      create table terms as select generate_series(1, ${TERMS}) as n;
      do 'begin perform pg_sleep(0.002); end';
      select sum(n), extract(epoch from clock_timestamp()) from terms; rollback;`;
    const open = (): Child => new Child([...psql, 'postgres'], directory);
    return sqlClient(open, sql, () => server.process.kill('SIGINT'));
  },
};

const MARIADB = `mariadbd --no-defaults --skip-networking --skip-grant-tables
  --innodb-log-file-size=4M --innodb-buffer-pool-size=16M`.split(/\s+/);

export const mariadb: Server = {
  name: 'mariadb',
  preparation: `mkdir data && echo 'create database work;
    create table work.terms (n int primary key) engine = InnoDB;' |
    ${MARIADB.join(' ')} --bootstrap --datadir="$PWD/data"`,
  crash: /got signal|Assertion|\[FATAL\]/,
  command: (directory) => [...MARIADB, `--datadir=${directory}/data`, `--socket=${directory}/sock`],
  async connect(server, directory) {
    await server.waitForLog(/ready for connections/);
    const client = ['mariadb', '--no-defaults', '-Nsn', `--socket=${directory}/sock`, 'work'];
    // sleep() waits for a deadline on the wall clock.
    const sql = `begin; insert into terms select seq from seq_1_to_${TERMS}; do sleep(0.002);
      select sum(n), unix_timestamp() from terms; rollback;`;
    const open = (): Child => new Child(client, directory);
    return sqlClient(open, sql, () => server.process.kill('SIGTERM'));
  },
};
