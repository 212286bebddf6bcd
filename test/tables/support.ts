import { mkdirSync, readFileSync, rmdirSync } from 'node:fs';
import { requires, type Session } from '../harness';
import { helpers, kill } from '../safety/support';

const mount = /^\S+ (\S+) cgroup2 rw/m.exec(readFileSync('/proc/mounts', 'utf8'))?.[1];

export const withCgroups = requires(
  mount !== undefined,
  'no writable cgroup v2 hierarchy is mounted',
);

/** Two empty cgroups for the tests of a file. */
export function useCgroups(): string[] {
  const paths = ['a', 'b'].map((name) => `${mount}/hourglass-tables-${process.pid}-${name}`);
  if (mount === undefined) return paths;
  beforeAll(() => paths.forEach((path) => mkdirSync(path)));
  afterAll(() => paths.forEach((path) => rmdirSync(path)));
  return paths;
}

/** Shell text for while no daemon runs. The pair loses changes, as a full disk does. */
export const COPY_STORE = 'rm -rf copy && mkdir copy && cp $HOURGLASS_HOME/state.db* copy';
export const RESTORE_STORE = 'rm $HOURGLASS_HOME/state.db* && cp copy/* $HOURGLASS_HOME';

/** Kills the daemon, and has another take over its gate. */
export async function restartDaemon(session: Session, meanwhile = 'true'): Promise<void> {
  await kill(session, (await helpers(session)).daemon);
  await session.ok(`${meanwhile} && hourglass startup`);
}
