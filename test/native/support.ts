import { chmodSync, copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { checkout } from '../harness';

export const NOBODY = 65534;
export const isRoot = process.getuid?.() === 0;
/** Options for `spawn`. */
export const unprivileged = isRoot ? { uid: NOBODY, gid: NOBODY } : {};

export const built = (path: string): string => join(checkout, 'build', path);

/** A folder that anybody may use, as the checkout may not be. It goes when the tests end. */
export function useScratch(): { path: (name: string) => string; copy: (file: string) => string } {
  let folder = '';
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'hourglass-native-'));
    chmodSync(folder, 0o1777);
  });
  afterAll(() => rmSync(folder, { recursive: true }));
  const path = (name: string) => join(folder, name);
  const copy = (file: string) => {
    copyFileSync(file, path(basename(file)));
    return path(basename(file));
  };
  return { path, copy };
}
