import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkout } from '../harness';

type Includes = Map<string, string[]>;

function readIncludes(...folders: string[]): Includes {
  const files = folders.flatMap((folder) =>
    readdirSync(join(checkout, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.(h|inc)$/.test(name))
      .map((name) => join(folder, name)),
  );
  const includedBy = (file: string) =>
    [...readFileSync(join(checkout, file), 'utf8').matchAll(/^\s*#\s*include\s*"(.+?)"/gm)].map(
      ([, name]) => join(dirname(file), name),
    );
  return new Map(files.map((file) => [file, includedBy(file)]));
}

function findCircles(includes: Includes): string[] {
  const circles: string[] = [];
  const visited = new Set<string>();
  const visit = (file: string, path: string[]): void => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of includes.get(file) ?? []) visit(next, [...path, file]);
  };
  for (const file of includes.keys()) visit(file, []);
  return circles;
}

test('no header includes itself through others', () => {
  const includes = readIncludes('bpf', 'native');
  expect(includes.get('native/abi/board.h')).toContain('native/abi/line.h');
  // An include that was not followed could hide a circle.
  expect([...includes.values()].flat().filter((file) => !includes.has(file))).toEqual([]);
  expect(findCircles(includes)).toEqual([]);
});

test('a circle is found, and two ways to one header are none', () => {
  const includes = new Map(
    Object.entries({ a: ['b', 'c'], b: ['d'], c: ['d'], d: [] as string[] }),
  );
  expect(findCircles(includes)).toEqual([]);
  expect(findCircles(includes.set('d', ['b']))).toEqual(['b > d > b']);
});
