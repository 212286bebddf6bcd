/** A painted stack shows only the way that one call took, on one kernel. This follows every way. */

import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { SPARE_BYTES } from '../runtime/go-stack';
import { built } from './support';

const OBJECTS = built('objects/x86_64');
/** The red zone and the rest of struct call. */
const ENTRY_BYTES = 128 + 10 * 8;
/** The kernels that we test take from 32 to 72 bytes for a read. */
const VDSO_BYTES = 88;
/** With their return addresses. The second makes one call, to a bare call instruction. */
const ASSEMBLY_BYTES = { system_call: 8, wait_at: 32 };
/** A loader's own mmap of code, which no goroutine makes. */
const LOADERS_ONLY = 'map_code';

/** gcc numbers its copies of a function in the code, and not in its reports. */
const plain = (name: string) => name.replace(/\.\d+/g, '');

function readFrames(): Map<string, number> {
  const frames = new Map(Object.entries({ ...ASSEMBLY_BYTES, vdso: VDSO_BYTES }));
  for (const file of readdirSync(OBJECTS).filter((name) => name.endsWith('.su'))) {
    const report = readFileSync(`${OBJECTS}/${file}`, 'utf8');
    for (const [, name, bytes] of report.matchAll(/:([\w.]+)\t(\d+)\tstatic$/gm))
      frames.set(plain(name!), Math.max(Number(bytes), frames.get(plain(name!)) ?? 0));
  }
  return frames;
}

function readExits(): Map<string, { to: string; keepsFrame: boolean }[]> {
  const options = ['--disassemble', '--no-show-raw-insn', `${OBJECTS}/runtime.elf`];
  const code = execFileSync('objdump', options, { encoding: 'utf8', maxBuffer: 2 ** 24 });
  const exits = new Map();
  for (const [, label, body] of code.matchAll(/^\w+ <(.+)>:\n((?:.+\n)+)/gm)) {
    const name = plain(label!);
    // The runtime's C calls through a pointer only to the kernel's routines.
    const found = [...body!.matchAll(/\t(call|j\w+) +(?:\*|\w+ <([\w.]+))/g)]
      .map(([, verb, to = 'vdso']) => ({ to: plain(to), keepsFrame: verb === 'call' }))
      .filter(({ to }) => to !== name && to !== LOADERS_ONLY && !(name in ASSEMBLY_BYTES));
    exits.set(name, [...(exits.get(name) ?? []), ...found]);
  }
  return exits;
}

test(`no way through a hook takes more than the ${SPARE_BYTES} bytes that a goroutine can spare`, () => {
  const frames = readFrames();
  const exits = readExits();

  function deepestFrom(name: string): { bytes: number; way: string } {
    const frame = frames.get(name);
    if (frame === undefined) throw new Error(`${name} has no frame of a known size`);
    let deepest = { bytes: frame, way: name };
    for (const { to, keepsFrame } of exits.get(name) ?? []) {
      const below = deepestFrom(to);
      const bytes = below.bytes + (keepsFrame ? frame : 0);
      if (bytes > deepest.bytes) deepest = { bytes, way: `${name} > ${below.way}` };
    }
    return deepest;
  }

  const above = ENTRY_BYTES + frames.get('dispatch')!;
  const ways = [...exits.keys()].filter((name) => name.startsWith('hook_')).map(deepestFrom);
  expect(ways.filter(({ way }) => way.endsWith('vdso'))).not.toEqual([]);
  expect(ways.filter(({ bytes }) => above + bytes > SPARE_BYTES)).toEqual([]);
});
