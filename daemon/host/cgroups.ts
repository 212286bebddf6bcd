/** Finding cgroup v2 folders, and the processes in them. */

import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, realpathSync, statfsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { Refusal } from '../../shared/refusal';
import { printable, quoted } from '../../shared/text/printable';

const CGROUP2_SUPER_MAGIC = 0x63677270;
const SYSTEMCTL_TIMEOUT_MS = 3000;
const UNIT_NAME = /^[\w:.@\\][\w:.@\\-]*$/;
const UNIT_SUFFIX = /\.(service|scope|slice|socket|mount|swap)$/;

export interface Cgroup {
  readonly path: string;
  /** The folder's, by which the kernel knows the cgroup. */
  readonly inode: bigint;
  readonly ownerUid: number;
}

export function cgroupAt(path: string): Cgroup | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    if (!stats.isDirectory() || statfsSync(path).type !== CGROUP2_SUPER_MAGIC) return undefined;
    return { path: realpathSync(path), inode: stats.ino, ownerUid: Number(stats.uid) };
  } catch {
    return undefined;
  }
}

/** Takes a folder, or a path as /proc/PID/cgroup shows it. */
export function findCgroup(path: string): Cgroup {
  const places = mountPoints().map((mount) => join(mount, path));
  for (const place of path.startsWith('/') ? [path, ...places] : places) {
    const cgroup = cgroupAt(place);
    if (cgroup !== undefined) return cgroup;
  }
  throw new Refusal(
    'no-such-cgroup',
    `${printable(path)} is not a cgroup v2 folder.`,
    'Give a folder under the cgroup2 mount, or the path after "0::" in /proc/PID/cgroup.',
  );
}

export async function findUnitCgroup(name: string): Promise<Cgroup> {
  const unit = UNIT_SUFFIX.test(name) ? name : `${name}.service`;
  const path = UNIT_NAME.test(unit) ? ((await askSystemd(unit)) ?? searchForUnit(unit)) : undefined;
  if (path !== undefined) return findCgroup(path);
  throw new Refusal(
    'no-such-unit',
    `The systemd unit ${quoted(unit)} does not exist, or is not running.`,
    'Start it first; "systemctl list-units" shows the names.',
  );
}

async function askSystemd(unit: string): Promise<string | undefined> {
  try {
    const { stdout } = await promisify(execFile)(
      'systemctl',
      ['show', '--property=ControlGroup', '--value', unit],
      { timeout: SYSTEMCTL_TIMEOUT_MS },
    );
    return stdout.trim() || undefined;
  } catch {
    return undefined;
  }
}

/** For where systemctl cannot be asked. Only root's folders count: users can name their own. */
function searchForUnit(unit: string): string | undefined {
  const queue = mountPoints();
  for (const folder of queue) {
    if (cgroupAt(folder)?.ownerUid !== 0) continue;
    if (basename(folder) === unit) return folder;
    queue.push(...subfolders(folder));
  }
  return undefined;
}

function mountPoints(): string[] {
  const unescape = (text: string): string =>
    text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return readFileSync('/proc/self/mounts', 'utf8')
    .split('\n')
    .map((line) => line.split(' '))
    .flatMap(([, point, type]) => (type === 'cgroup2' && point ? [unescape(point)] : []));
}

function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map((entry) => join(folder, entry.name));
  } catch {
    return [];
  }
}

/** The processes in a cgroup and in all below it. */
export function pidsInCgroup(folder: string): number[] {
  let own: number[] = [];
  try {
    own = readFileSync(join(folder, 'cgroup.procs'), 'utf8').split('\n').map(Number);
  } catch {
    // It was removed meanwhile, or is a threaded cgroup, whose processes its parent lists.
  }
  return [...own.filter((pid) => pid > 0), ...subfolders(folder).flatMap(pidsInCgroup)];
}
