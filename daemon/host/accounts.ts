/** Users and groups, through NSS. */

import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import type { User } from '../../shared/protocol/common';
import { Refusal } from '../../shared/refusal';
import { getentLookup, type AccountDatabase } from '../../shared/rules/accounts';
import { quoted } from '../../shared/text/printable';

const GETENT_TIMEOUT_MS = 2000;
const NAMES_KEPT_MS = 60_000;
const MAX_ID = 2 ** 32 - 2;

export const lookUpAccounts = getentLookup(promisify(execFile));

function getent(database: AccountDatabase, keys: readonly string[]): string[][] {
  const { stdout } = spawnSync('getent', ['--', database, ...keys], {
    encoding: 'utf8',
    timeout: GETENT_TIMEOUT_MS,
  });
  return (stdout ?? '').split('\n').flatMap((line) => (line === '' ? [] : [line.split(':')]));
}

/** A number need not have an entry; such a user's group is then taken to be the same number. */
export function findAccount(database: AccountDatabase, key: string): { id: number; gid: number } {
  const [entry] = key.includes('\0') ? [] : getent(database, [key]);
  const isNumber = /^\d+$/.test(key);
  if (isNumber && Number(key) <= MAX_ID) return { id: Number(key), gid: Number(entry?.[3] ?? key) };
  if (!isNumber && entry !== undefined) return { id: Number(entry[2]), gid: Number(entry[3]) };
  const kind = database === 'passwd' ? 'user' : 'group';
  throw new Refusal(
    `unknown-${kind}`,
    `Unknown ${kind} ${quoted(key)}.`,
    `Give a name that "getent ${database}" knows, or a number.`,
  );
}

export class UserNames {
  private readonly names = new Map<number, string | null>();
  private expiresAtMs = 0;

  /** Asks for all that are not remembered in one go. */
  learn(uids: Iterable<number>): void {
    if (performance.now() > this.expiresAtMs) {
      this.names.clear();
      this.names.set(0, 'root');
      this.expiresAtMs = performance.now() + NAMES_KEPT_MS;
    }
    const unknown = [...new Set(uids)].filter((uid) => !this.names.has(uid));
    if (unknown.length === 0) return;
    for (const uid of unknown) this.names.set(uid, null);
    for (const [name = '', , uid] of getent('passwd', unknown.map(String))) {
      this.names.set(Number(uid), name);
    }
  }

  private nameOf(uid: number): string | null {
    if (!this.names.has(uid) || performance.now() > this.expiresAtMs) this.learn([uid]);
    return this.names.get(uid) ?? null;
  }

  user(uid: number): User {
    return { uid, name: this.nameOf(uid) };
  }
}
