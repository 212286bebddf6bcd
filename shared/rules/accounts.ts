/** Resolves user and group names through NSS, by way of getent(1). The caller runs the program. */

import { Refusal } from '../refusal';

export type AccountDatabase = 'passwd' | 'group';

/** The ids of those names that exist. Called at most once for each database. */
export type AccountLookup = (
  database: AccountDatabase,
  names: readonly string[],
) => Promise<ReadonlyMap<string, number>>;

/** The shape of a promisified `execFile`: it rejects with `code` and `stdout` on a failure. */
export type RunProgram = (
  program: string,
  args: string[],
  options: { timeout: number; maxBuffer: number },
) => Promise<{ stdout: string }>;

const GETENT_LIMITS = { timeout: 20_000, maxBuffer: 64 << 20 };
const SOME_KEY_NOT_FOUND = 2;

async function getent(
  run: RunProgram,
  database: AccountDatabase,
  names: readonly string[],
): Promise<[string, number][]> {
  const { stdout } = await run('getent', ['--', database, ...names], GETENT_LIMITS).catch(
    (error: Error & { code?: unknown; stdout?: string }) => {
      if (error.code === SOME_KEY_NOT_FOUND) return { stdout: error.stdout ?? '' };
      throw new Refusal(
        'lookup-failed',
        `Names could not be looked up: "getent ${database}" failed (${String(error.code ?? 'timed out')}).`,
        'Check /etc/nsswitch.conf and the services that it names, or use numeric ids.',
      );
    },
  );
  return [...stdout.matchAll(/^([^:\n]+):[^:\n]*:(\d+):/gm)].map(([, name = '', id]) => [
    name,
    Number(id),
  ]);
}

/** Use as `getentLookup(promisify(execFile))`. */
export function getentLookup(run: RunProgram): AccountLookup {
  return async (database, names) => {
    const entries = await getent(run, database, names);
    const ids = new Map(entries);
    if (entries.every(([name]) => names.includes(name)) && ids.size === entries.length) return ids;
    // A directory may answer under another spelling (Jill, jill@corp), so ask for those singly.
    for (const name of names.filter((asked) => !ids.has(asked))) {
      const [entry] = await getent(run, database, [name]);
      if (entry !== undefined) ids.set(name, entry[1]);
    }
    return ids;
  };
}
