/** Reads only the sources, so it needs no build and no root. symbols.test.ts checks the objects. */

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkout } from '../harness';
import { findCircles, type Graph } from './circles';

const COMMON = ['native', 'native/arch/*', 'native/abi'];
const BPF_INTERFACE = ['bpf/interface', 'bpf/hourglass.h'];
const GATE = ['base', 'kernel', 'process', 'files', 'install', 'clocks', 'idle'];

/**
 * Each program's layers, from the bottom up. A file may include from its own layer and those below
 * it. A layer is a folder without its sub-folders, or one file; `*` is any processor.
 */
const STACKS = [
  [...COMMON, ...BPF_INTERFACE, 'bpf/kernel.h', 'native/arch/*/bpf.h', 'bpf'],
  [...COMMON, 'native/arch/*/rewrite', 'native/arch/*/runtime', 'native/runtime'],
  [...COMMON, 'native/scan/file', 'native/arch/*/scan', 'native/scan'],
  [
    ...[...COMMON, ...BPF_INTERFACE, 'native/arch/*/rewrite', 'native/arch/*/gate'],
    ...[...GATE.map((folder) => `native/gate/${folder}`), 'native/gate', 'native/facts.c'],
  ],
  [...COMMON, 'native/launch'],
  [...COMMON, 'native/probe'],
];

function readIncludes(...folders: string[]): Graph {
  const files = folders.flatMap((folder) =>
    readdirSync(join(checkout, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.(c|h|inc|S|lds)$/.test(name))
      .map((name) => join(folder, name)),
  );
  const includedBy = (file: string) =>
    [...readFileSync(join(checkout, file), 'utf8').matchAll(/^\s*#\s*include\s*"(.+?)"/gm)].map(
      ([, name]) => join(dirname(file), name),
    );
  return new Map(files.map((file) => [file, includedBy(file)]));
}

/** x.c and x.h are one module. */
function byModule(includes: Graph): Graph {
  const moduleOf = (file: string) => file.replace(/\.[ch]$/, '');
  const modules: Graph = new Map();
  for (const [file, included] of includes) {
    const name = moduleOf(file);
    const others = included.map(moduleOf).filter((other) => other !== name);
    modules.set(name, [...new Set([...(modules.get(name) ?? []), ...others])]);
  }
  return modules;
}

function layerOf(file: string): string {
  const path = file.replace(/^native\/arch\/\w+\//, 'native/arch/*/');
  return STACKS.flat().includes(path) ? path : dirname(path);
}

function findUpwardIncludes(includes: Graph): string[] {
  const mayInclude = (file: string, header: string) =>
    STACKS.some((stack) =>
      stack.slice(0, stack.indexOf(layerOf(file)) + 1).includes(layerOf(header)),
    );
  return [...includes].flatMap(([file, included]) =>
    included.filter((header) => !mayInclude(file, header)).map((header) => `${file} > ${header}`),
  );
}

const graph = (edges: Record<string, string[]>): Graph => new Map(Object.entries(edges));

describe('the sources', () => {
  const includes = readIncludes('bpf', 'native');

  test('no header includes itself through others', () => {
    expect(includes.get('native/abi/board.h')).toContain('native/abi/line.h');
    // An include that was not followed could hide a circle.
    expect([...includes.values()].flat().filter((file) => !includes.has(file))).toEqual([]);
    expect(findCircles(includes)).toEqual([]);
  });

  test('no module includes itself through others', () => {
    const modules = byModule(includes);
    expect(modules.get('native/gate/base/log')).toContain('native/gate/base/handles');
    expect(findCircles(modules)).toEqual([]);
  });

  test('every file is in a layer, and every layer has a file', () => {
    expect(new Set([...includes.keys()].map(layerOf))).toEqual(new Set(STACKS.flat()));
  });

  test('no include points to a higher layer, or into another program', () => {
    expect(findUpwardIncludes(includes)).toEqual([]);
  });
});

describe('the checks', () => {
  test('a circle is found, and two ways to one header are none', () => {
    const includes = graph({ a: ['b', 'c'], b: ['d'], c: ['d'], d: [] });
    expect(findCircles(includes)).toEqual([]);
    expect(findCircles(includes.set('d', ['b']))).toEqual(['b > d > b']);
  });

  test('a circle of modules is found where the headers form none', () => {
    const includes = graph({ 'a.c': ['a.h', 'b.h'], 'a.h': [], 'b.c': ['b.h'], 'b.h': [] });
    expect(findCircles(byModule(includes))).toEqual([]);
    includes.set('b.c', ['b.h', 'a.h']);
    expect(findCircles(includes)).toEqual([]);
    expect(findCircles(byModule(includes))).toEqual(['a > b > a']);
  });

  test.each([
    ['native/gate/base/a.c', 'native/gate/kernel/b.h'],
    ['native/gate/clocks/a.c', 'native/gate/b.h'],
    ['native/arch/x86/a.h', 'native/abi/b.h'],
    ['bpf/interface/a.h', 'bpf/kernel.h'],
  ])('%s may not include %s, but the reverse is allowed', (lower, higher) => {
    const both = graph({ [lower]: [higher], [higher]: [lower] });
    expect(findUpwardIncludes(both)).toEqual([`${lower} > ${higher}`]);
  });

  test.each([
    ['native/gate/a.c', 'native/runtime/b.h'],
    ['native/gate/a.c', 'bpf/maps.h'],
    ['native/gate/unlisted/a.c', 'native/types.h'],
  ])('neither of %s and %s may include the other', (one, other) => {
    expect(findUpwardIncludes(graph({ [one]: [other], [other]: [one] }))).toHaveLength(2);
  });
});
