import { decodeText, splitLines } from '../../shared/text/decode';
import { expectKeyword, findKeyword } from '../../shared/text/keywords';
import { nearestWord } from '../../shared/text/nearest';
import { printable, textFromBytes } from '../../shared/text/printable';
import { splitWords } from '../../shared/text/words';
import { refusalOf } from './support';

test('lines keep their numbers under any line ending', () => {
  expect(splitLines('a\r\n\r\nb\rc\n\nd\r\r\ne')).toEqual(['a', '', 'b', 'c', '', 'd', 'e']);
});

test('a Latin-1 line leaves the UTF-8 lines around it whole', () => {
  const bytes = Buffer.concat([
    Buffer.from('\ufeffjosé\n'),
    Buffer.from('caf\xe9 \x96x\n', 'latin1'),
  ]);
  expect(decodeText(bytes)).toBe('josé\ncafé –x\n');
});

test('a program is not text', () => {
  expect(refusalOf(() => decodeText(Buffer.from('\x7fELF\x02\x01\x01\0\0\0\0\0'))).code).toBe(
    'not-text',
  );
});

test('a stray NUL is found for the user', () => {
  expect(refusalOf(() => decodeText(Buffer.from('one\r\ntwo\n\0three'))).message).toMatch(/line 3/);
});

test.each([
  ['  –setdate\u00a0delta\t* 1 year # why', ['-setdate', 'delta', '*', '1', 'year']],
  ['use "my file" \'#1\' “a–b” ""', ['use', 'my file', '#1', 'a–b', '']],
  ["o'clock c#", ["o'clock", 'c#']],
  ["# it's a comment", []],
])('%j splits into %j', (line, words) => {
  expect(splitWords(line)).toEqual(words);
});

test('an open quote is refused', () => {
  expect(refusalOf(() => splitWords('use "my file')).code).toBe('open-quote');
});

describe('keywords', () => {
  const keywords = { LOGDaemon: 1, LOGGING: 2, STATus: 3, stats: 4, FormFeed: 5, use: 6, useq: 7 };

  test.each([
    ['logd', 1],
    ['LOGG', 2],
    ['stat', 3],
    ['stats', 4],
    ['ff', 5],
    ['form', 5],
    ['use', 6],
    ['log', undefined],
    ['', undefined],
    ['constructor', undefined],
  ])('%j means %s', (word, meaning) => {
    expect(findKeyword(word, keywords)).toBe(meaning);
  });

  test('a refusal offers what was meant', () => {
    const mend = (word: string) => refusalOf(() => expectKeyword(word, keywords, 'command')).mend;
    expect(mend('log')).toBe('Write logdaemon or logging.');
    expect(mend('stauts')).toBe('Did you mean "status"?');
    expect(nearestWord('xyzzy', Object.keys(keywords))).toBeUndefined();
  });
});

test('untrusted text cannot move the cursor, start a line or reverse one', () => {
  expect(printable('a\x1b[2J\n\x9b\u202e\ud800é😀')).toBe('a\\x1b[2J\\n\\u009b\\u202e\\ud800é😀');
});

test('bytes that are not UTF-8 are spelt out', () => {
  expect(textFromBytes(Buffer.from([0x61, 0xff, 0xc3, 0xa9, 0xe2, 0x82]))).toBe(
    'a\\xffé\\xe2\\x82',
  );
});
