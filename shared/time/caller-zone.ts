/** Works out which zone the C library, and so `date`, uses in a process. Loads no zone data. */

import { parsePosixZone } from './posix-zone';

/** `node:fs` fits. Each throws when there is no such file. */
export interface ZoneFiles {
  realpathSync(path: string): string;
  statSync(path: string): { readonly size: number; isFile(): boolean };
  readFileSync(path: string): Buffer;
}

const LARGEST_ZONE_FILE = 1 << 20;

/** The database name in a path such as /usr/share/zoneinfo/posix/Asia/Tokyo. */
export function zoneNameInPath(path: string): string | undefined {
  return /\/zoneinfo\/(?:posix\/|right\/)?(.+)$/.exec(path)?.[1];
}

function zoneOfFile(path: string, files: ZoneFiles): string | undefined {
  try {
    const stats = files.statSync(path);
    if (!stats.isFile() || stats.size > LARGEST_ZONE_FILE) return undefined;
    const content = files.readFileSync(path).toString('latin1');
    if (!content.startsWith('TZif')) return undefined;
    // A zone file ends with its present rule as a POSIX string, which serves for a nameless copy.
    const rule = /\n([^\n]+)\n$/.exec(content.slice(-200))?.[1];
    const name = zoneNameInPath(files.realpathSync(path));
    // Mounting the host's /etc/localtime in a container overwrites the file that is named UTC.
    const overwritten = name?.endsWith('UTC') === true && rule !== 'UTC0';
    return overwritten ? rule : (name ?? rule);
  } catch {
    return undefined;
  }
}

/** A zone name or POSIX string for `openZone`, which means the same in any other process. */
export function callerZone(
  env: Readonly<Record<string, string | undefined>>,
  files: ZoneFiles,
): string {
  const tz = (env.TZ ?? '/etc/localtime').replace(/^:/, '');
  if (tz === '') return 'UTC';
  const path = tz.startsWith('/') ? tz : `${env.TZDIR || '/usr/share/zoneinfo'}/${tz}`;
  return zoneOfFile(path, files) ?? (parsePosixZone(tz) === undefined ? 'UTC' : tz);
}
