/** Commands from `use` files and pipes. */

import { readFileSync } from 'node:fs';
import { useFolder } from './support';

const { run, write, path } = useFolder();

const SCRIPT = '# Jørn’s test\n\n–SET\u00a0Columns\t100 # wide\nset';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe.each([
  ['UTF-8', Buffer.from(SCRIPT)],
  ['a byte-order mark and CRLF', Buffer.from(`\ufeff${SCRIPT.replaceAll('\n', '\r\n')}`)],
  ['UTF-16LE', utf16(`\ufeff${SCRIPT}\r\n`)],
  ['UTF-16BE', utf16(`\ufeff${SCRIPT}\n`).swap16()],
  ['Windows-1252', Buffer.from(SCRIPT.replace('’', '\x92').replace('–', '\x96'), 'latin1')],
])('saved as %s', (_, bytes) => {
  test('a file and a pipe give the same commands', () => {
    write('saved', bytes);
    const used = run('hourglass useq saved');
    expect(used).toMatchObject({ stdout: expect.stringMatching(/^Columns: 100/), status: 0 });
    expect(run('hourglass', bytes)).toEqual(used);
  });
});

test('a use file stops at its first error, and names each file and line', () => {
  write('outer', 'version\nuseq inner\ncontact\n');
  write('inner', '\n# a comment\nparse 2/30/2032\ncontact\n');
  const { stdout, stderr, status } = run('hourglass useq outer');
  expect(stdout).toMatch(/^HourGlass for Linux.*\n$/);
  expect(stderr).toMatch(/^hourglass: outer:2: inner:3: .*February 30/);
  expect(status).toBe(1);
});

test('a file cannot include itself, by any name, but may be used twice', () => {
  write('first', 'useq second\n');
  write('second', 'useq link\n');
  expect(run('ln -s first link; hourglass useq first').stderr).toMatch(
    /first:1: second:1: link includes itself/,
  );
  write('leaf', 'version\n');
  write('twice', 'useq leaf\nuseq leaf\n');
  expect(run('hourglass useq twice | wc -l').stdout).toBe('2\n');
});

test('exit in a use file ends the run', () => {
  write('leaving', 'exit\nversion\n');
  expect(run('hourglass', 'useq leaving\nversion\n')).toEqual({
    stdout: '',
    stderr: '',
    status: 0,
  });
});

test('a file that is not text is refused', () => {
  write('binary', Buffer.from([0x7f, 0x45, 0, 0, 0, 0, 1, 2, 3]));
  expect(run('hourglass use binary').stderr).toMatch(/binary: This is not a text file/);
});

test('a pipe goes on after an error, and ends with a failure', () => {
  const { stdout, stderr, status } = run('hourglass', 'vresion\nversion\n');
  expect(stderr).toMatch(/line 1: Unknown command "vresion"/);
  expect([stdout.startsWith('HourGlass for Linux'), status]).toEqual([true, 1]);
});

test('a pipe is answered line by line, and never paged', () => {
  const dialogue = 'coproc hourglass; echo version >&${COPROC[1]}; head -1 <&${COPROC[0]}';
  expect(run(dialogue).stdout).toMatch(/^HourGlass for Linux/);
  expect(run('hourglass', 'set lines 5\nhelp\n')).toEqual(run('hourglass help'));
});

test('config replace does not fall back on an earlier file after a failed read', () => {
  write('good', 'date * * * * orig\n');
  write('bad', 'date\n');
  const { stderr } = run('hourglass', 'config read good\nconfig read bad\nconfig replace\n');
  expect(stderr).toMatch(/line 3: No rules have been read/);
});

test('copylp sends one job to lp', () => {
  write('lp', '#!/bin/sh\n{ echo job; cat; } >>printed\n', 0o755);
  const { stdout } = run('PATH=$PWD:$PATH hourglass', 'set copylp\nversion\ninstall\n');
  expect(readFileSync(path('printed'), 'utf8')).toBe(`job\n${stdout}`);
});

test('a set that is refused changes nothing', () => {
  const { stdout, stderr } = run('HOURGLASS_LP=/no/where hourglass', 'set 132 copylp\nset\n');
  expect(stderr).toContain('Cannot write to /no/where');
  expect(stdout).toMatch(/Columns: 80[^]*Copylp: +off/);
});
