/** A declaration written by hand needs no include, so only the objects show every reference. */

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { checkout } from '../harness';
import { findCircles, type Graph } from './circles';
import { built, useScratch } from './support';

const PROGRAMS = [
  ...['gate', 'scanner', 'sandbox', 'probe'],
  ...['runtime-x86_64', 'runtime-i386', 'stub-x86_64', 'stub-i386'],
];

const scratch = useScratch();

function symbolsOf(object: string, which: '--defined-only' | '--undefined-only'): string[] {
  const options = ['--extern-only', '--just-symbols', which, object];
  const names = execFileSync('nm', options, { cwd: checkout, encoding: 'utf8' }).split('\n');
  return names.filter((name) => name !== '');
}

/** For each object, those whose functions or data it uses. */
function readReferences(objects: string[]): Graph {
  const owners = new Map(
    objects.flatMap((object) => symbolsOf(object, '--defined-only').map((name) => [name, object])),
  );
  const usedBy = (object: string) =>
    new Set(symbolsOf(object, '--undefined-only').flatMap((name) => owners.get(name) ?? []));
  return new Map(objects.map((object) => [object, [...usedBy(object)]]));
}

test.each(PROGRAMS)('no object of the %s refers to itself through others', (program) => {
  const objects = readFileSync(built(`object-lists/${program}`), 'utf8')
    .trim()
    .split(' ');
  const references = readReferences(objects);
  expect([...references.values()].flat()).not.toEqual([]);
  expect(findCircles(references)).toEqual([]);
});

test('a circle through a call and a variable is found, with no header to show it', () => {
  const compile = (name: string, input: string) => {
    execFileSync('cc', ['-c', '-x', 'c', '-o', scratch.path(name), '-'], { input });
    return scratch.path(name);
  };
  const high = compile('high.o', 'int limit; int low(void); int high(void) { return low(); }');
  const low = compile('low.o', 'int low(void) { return 0; }');
  expect(findCircles(readReferences([high, low]))).toEqual([]);
  compile('low.o', 'extern int limit; int low(void) { return limit; }');
  expect(findCircles(readReferences([high, low]))).toEqual([`${high} > ${low} > ${high}`]);
});
