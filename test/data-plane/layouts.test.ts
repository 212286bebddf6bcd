import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { BPF_MAPS, BPF_PROGRAMS, FAULTS, MAX_PROTECTED_NAMES } from '../../shared/native-facts';
import * as layouts from '../../daemon/kernel/layouts';
import { PROTECTED_PROGRAMS, STEPS } from '../../shared/precedence';
import { checkout, requireProgram } from '../harness';

interface KernelType {
  kind: string;
  name: string;
  size: number;
  linkage?: string;
  members: { name: string; bits_offset: number }[];
  values: { name: string; val: number }[];
}

const withBpftool = requireProgram('bpftool');
let cached: KernelType[] | undefined;

function compiledTypes(): KernelType[] {
  const object = join(checkout, 'build/lib/hourglass.bpf.o');
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  return (cached ??= JSON.parse(
    execFileSync('bpftool', ['--json', 'btf', 'dump', 'file', object], { env }).toString(),
  ).types) as KernelType[];
}

/** Has the C compiler say what each of the header's constants is. */
function constants(names: string[]): number[] {
  const source = `#include "bpf/hourglass.h"\nconst int values[] = {${names.join(', ')}};`;
  const assembly = execFileSync('cc', ['-S', '-x', 'c', '-I.', '-o-', '-'], {
    cwd: checkout,
    input: source,
  });
  return [...assembly.toString().matchAll(/^\s+\.long\s+(-?\d+)$/gm)]
    .slice(0, names.length)
    .map((match) => Number(match[1]));
}

const structures = Object.entries(layouts).filter(([name]) => name.startsWith('hg_'));

withBpftool.each(structures)('%s is laid out as in the BPF object', (name, layout) => {
  const compiled = compiledTypes().find((type) => type.kind === 'STRUCT' && type.name === name);
  const offsets = compiled?.members.map((member) => [member.name, member.bits_offset / 8]);
  expect(layout).toMatchObject({ bytes: compiled?.size });
  expect((layout as layouts.Layout).at).toEqual(Object.fromEntries(offsets ?? []));
});

withBpftool('the table of programs and maps fits the BPF object', () => {
  const globals = (wanted: string) =>
    compiledTypes()
      .filter(({ kind, linkage }) => kind === wanted && linkage === 'global')
      .map(({ name }) => name);
  expect(BPF_PROGRAMS.map(({ name }) => name).sort()).toEqual(globals('FUNC').sort());
  expect(globals('VAR')).toEqual(expect.arrayContaining([...BPF_MAPS]));
});

test('flags, steps, faults and limits have the values of the header', () => {
  const prefixed = (prefix: string, flags: object) =>
    Object.entries(flags).map(([name, value]) => [prefix + name, value]);
  const numbered = (prefix: string, names: readonly string[], first: number) =>
    names.map((name, index) => [prefix + name.toUpperCase().replace('-', '_'), first + index]);
  const expected = Object.fromEntries([
    ...prefixed('HG_CLOCK_', layouts.CLOCK_FLAGS),
    ...prefixed('HG_RULE_', layouts.RULE_FLAGS),
    ...prefixed('HG_', layouts.PROCESS_FLAGS),
    ...numbered('HG_', STEPS, 0),
    ...numbered('HG_', FAULTS, 1),
    ...numbered('HG_', layouts.KEEPERS, 0),
    ...numbered('HG_EVENT_', layouts.EVENT_KINDS, 0),
    ...prefixed('HG_WATCH_', layouts.WATCHES),
    ['HG_RUNTIME_PRESENT', layouts.RUNTIME_PRESENT],
    // Runtimes outlive the gate that gave them their board.
    ['sizeof(struct hg_page)', 128],
    ['offsetof(struct hg_board, pages)', 4224],
  ]);
  expect(constants(Object.keys(expected))).toEqual(Object.values(expected));
  expect(PROTECTED_PROGRAMS.length).toBeLessThanOrEqual(MAX_PROTECTED_NAMES);
});
