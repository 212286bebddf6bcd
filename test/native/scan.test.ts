import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  constants,
  openSync,
  readFileSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { eventually, requires } from '../harness';
import { built, isRoot, NOBODY, useScratch } from './support';

const scanner = built('lib/hourglass-scan');
const libc = '/lib/x86_64-linux-gnu/libc.so.6';
const scratch = useScratch();

function run(file: string, ...words: string[]): Buffer {
  const input = openSync(file, 'r');
  try {
    return execFileSync(scanner, words, { stdio: [input, 'pipe', 'pipe'] });
  } finally {
    closeSync(input);
  }
}

function scan(file: string) {
  const [heading, ...lines] = run(file, '--text').toString().trimEnd().split('\n');
  const sites = lines.map((line) => {
    const [offset, call, room, size, ...flags] = line.split(' ');
    return { offset: Number(offset), call, room, size: Number(size), flags };
  });
  return { flags: heading.split(' ').slice(2), sites };
}

const [PLAN_BYTES, SITE_BYTES, RELATIVE_AT, ORIGINAL] = [8, 32, 9, 10];

/** The distance that a site's `relative_at` points to, for each site that has one. */
function distancesIn(file: string): Map<number, number> {
  const plan = run(file);
  const distances = new Map<number, number>();
  for (let at = PLAN_BYTES; at < plan.length; at += SITE_BYTES) {
    const place = plan[at + RELATIVE_AT];
    if (place) distances.set(plan.readUInt32LE(at), plan.readInt32LE(at + ORIGINAL + place));
  }
  return distances;
}

function distanceOf(instruction = ''): number | undefined {
  const match = /(-?)(0x\w+)\(%rip\)/.exec(instruction);
  return match ? Number(match[2]) * (match[1] ? -1 : 1) : undefined;
}

/** The instructions by file offset, and the offsets that direct branches lead to. */
function disassemble(file: string) {
  const listing = execFileSync('objdump', ['-dF', '--no-show-raw-insn', file], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  const instructions = new Map<number, string>();
  const targets = new Set<number>();
  let shift = 0;
  for (const line of listing.split('\n')) {
    const label = /^(\w+) <.*File Offset: (\w+)\):$/.exec(line);
    if (label) shift = Number(label[2]) - parseInt(label[1], 16);
    const instruction = /^ *(\w+):\t(.*)/.exec(line);
    if (!instruction) continue;
    instructions.set(parseInt(instruction[1], 16) + shift, instruction[2].trim());
    const branch = /^(?:j\w+|call) +[0-9a-f].*File Offset: (\w+)/.exec(instruction[2]);
    if (branch) targets.add(Number(branch[1]));
  }
  return { instructions, targets };
}

describe.each([
  { file: libc, has: 'clock_gettime clock_nanosleep futex execve read any', lacks: 'mmap' },
  { file: '/lib64/ld-linux-x86-64.so.2', has: 'mmap munmap', lacks: 'clock_nanosleep' },
  { file: '/lib/ld-linux.so.2', has: 'munmap any', lacks: 'clock_nanosleep', flags: ['i386'] },
  { file: '/lib/ld-musl-x86_64.so.1', has: 'clock_gettime mmap execve any', lacks: 'time' },
  { file: built('fixtures/read-clocks-static'), has: 'clock_gettime mmap', lacks: 'setuid' },
  { file: built('fixtures/timed-wait-musl'), has: 'clock_gettime any', lacks: 'setuid' },
  { file: built('fixtures/read-clocks-go'), has: 'clock_gettime futex any', lacks: 'mmap' },
  { file: built('fixtures/known-calls-i386-static'), has: 'any', lacks: 'setuid', flags: ['i386'] },
])('$file', ({ file, has, lacks, flags = [] }) => {
  test('has a complete plan with the calls that it makes', () => {
    const plan = scan(file);
    const calls = plan.sites.map((site) => site.call);
    expect(plan.flags).toEqual(flags);
    expect(calls).toEqual(expect.arrayContaining(has.split(' ')));
    expect(calls).not.toContain(lacks);
  });

  test('has sites and windows that objdump agrees with', () => {
    const { instructions, targets } = disassemble(file);
    const distances = distancesIn(file);
    for (const { offset, room, size } of scan(file).sites) {
      expect(instructions.get(offset)).toMatch(/^(syscall|int +\$0x80)$/);
      if (room !== 'window') continue;
      expect(instructions.has(offset - size)).toBe(true);
      expect(distances.get(offset)).toBe(distanceOf(instructions.get(offset - size)));
      for (let at = offset - size; at < offset; at++) {
        expect(instructions.get(at) ?? '').not.toMatch(/^(j|call|ret|syscall|endbr)/);
        expect(instructions.get(at + 1) ?? '').not.toContain('%rip');
        expect(targets.has(at + 1)).toBe(false);
      }
    }
  });
});

test.each(['timed-wait-musl', 'read-clocks-go', 'read-clocks-static'])(
  'stripping %s loses no site',
  (name) => {
    const file = built(`fixtures/${name}`);
    execFileSync('strip', ['-o', scratch.path(name), file]);
    const calls = (of: string) => scan(of).sites.map((site) => site.call);
    expect(calls(scratch.path(name))).toEqual(calls(file));
  },
);

test("musl's unknown calls recheck, and glibc's do not", () => {
  const rechecks = (file: string) =>
    new Set(
      scan(file)
        .sites.filter((site) => site.call === 'any')
        .map((site) => site.flags.includes('rechecks')),
    );
  expect(rechecks('/lib/ld-musl-x86_64.so.1')).toEqual(new Set([true]));
  expect(rechecks(built('fixtures/timed-wait-musl'))).toEqual(new Set([true]));
  expect(rechecks(libc)).toEqual(new Set([false]));
});

test("the tables in OpenSSL's text are not taken for code", () => {
  expect(scan('/usr/lib/x86_64-linux-gnu/libcrypto.so.3')).toEqual({ flags: [], sites: [] });
});

test('the binary plan has the same sites as the text', () => {
  const plan = run(libc);
  const offsets = Array.from({ length: plan.readUInt32LE() }, (_, index) =>
    plan.readUInt32LE(PLAN_BYTES + index * SITE_BYTES),
  );
  expect(offsets).toEqual(scan(libc).sites.map((site) => site.offset));
  expect(plan).toHaveLength(PLAN_BYTES + offsets.length * SITE_BYTES);
});

test.each([
  ['an empty file', () => '', []],
  ['a script', () => '#!/bin/sh\n\x0f\x05', []],
  ['junk after the magic number', () => '\x7fELF\x02junk', ['incomplete']],
  ['half a library', () => readFileSync(libc).subarray(0, 1 << 19), ['incomplete']],
])('%s has no sites', (_, contents, flags) => {
  writeFileSync(scratch.path('junk'), contents());
  expect(scan(scratch.path('junk'))).toEqual({ flags, sites: [] });
});

test('a file over the limit is incomplete', () => {
  const file = scratch.copy(libc);
  truncateSync(file, 2 ** 33);
  expect(scan(file)).toEqual({ flags: ['incomplete'], sites: [] });
});

test('an attribute keeps the text of a file that only its owner may read', () => {
  const file = scratch.copy(built('fixtures/timed-wait-musl'));
  const mark = `import os, sys
os.setxattr(sys.argv[1], 'user.hourglass.keep-text', b'')
os.chmod(sys.argv[1], 0o600)`;
  execFileSync('python3', ['-c', mark, file]);
  expect(scan(file)).toEqual({ flags: ['self-checking'], sites: [] });
});

test('input that is no regular file is refused', () => {
  const { status, stderr } = spawnSync(scanner, { input: '', encoding: 'utf8' });
  expect(stderr).toContain('usage');
  expect(status).toBe(2);
});

requires(isRoot, 'only root has privileges to give up')('it works as nobody', async () => {
  // A full pipe keeps the scanner alive, at its last write.
  const pipe = scratch.path('pipe');
  execFileSync('mkfifo', [pipe]);
  const filler = openSync(pipe, constants.O_RDWR | constants.O_NONBLOCK);
  writeSync(filler, Buffer.alloc(1 << 21));
  const stdio = [openSync(libc, 'r'), openSync(pipe, 'w')];
  const child = spawn(scanner, { stdio: [...stdio, 'ignore'] });
  const about = (name: string) => readFileSync(`/proc/${child.pid}/${name}`, 'utf8');
  try {
    await eventually(() => expect(about('limits')).toMatch(/Max processes +0 +0/));
    expect(about('limits')).toMatch(/Max cpu time +20 +20/);
    expect(about('status')).toMatch(new RegExp(`Uid:(\\t${NOBODY}){4}\\nGid:(\\t${NOBODY}){4}`));
    expect(about('status')).toMatch(/Groups:\s*\n[^]*CapPrm:\t0+\n[^]*NoNewPrivs:\t1/);
  } finally {
    child.kill();
    await once(child, 'exit');
    [filler, ...stdio].forEach((descriptor) => closeSync(descriptor));
  }
});
