import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { MAX_RULES } from '../../shared/native-facts';
import { getentLookup } from '../../shared/rules/accounts';
import { MAX_CONFIG_BYTES } from '../../shared/rules/limits';
import { parseConfig } from '../../shared/rules/parse';
import { toProblem } from '../../shared/rules/rule';
import { describeRule, lookUp, now, read } from './support';

const sample = `## Progname UID GID eUID eGID Date [Time] [ALWAYS|INHERIT]
* * 104 * * act 1/1/2000 12:34
* root john * * rct 1/1/2000
payroll nobody * * * 12/31/2031 19:45 always inherit
backup * * * * orig always
vi1year * * * * delta -1 year
`;

const sampleRules = [
  '* * 104 * * act 2000-01-01 12:34:00',
  '* root john * * rct 2000-01-01',
  'payroll nobody * * * rct 2031-12-31 19:45:00 always inherit',
  'backup * * * * orig always',
  'vi1year * * * * delta -1 year',
];

const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const found = (diagnostics) => diagnostics.map(({ line, code }) => `${line} ${code}`);

test.each([
  ['as it is', sample],
  ['CRLF', sample.replaceAll('\n', '\r\n')],
  ['CR', sample.replaceAll('\n', '\r')],
  ['a byte-order mark', `\ufeff${sample}`],
  ['UTF-16LE', utf16(`\ufeff${sample.replaceAll('\n', '\r\n')}`)],
  ['UTF-16BE', utf16(`\ufeff${sample}`).swap16()],
  ['UTF-16LE with no mark', utf16(sample)],
  ['UTF-16BE with no mark', utf16(sample).swap16()],
  ['Latin-1', Buffer.from(`# réglé à Zürich\x85\n${sample.replaceAll(' ', '\xa0')}`, 'latin1')],
  ['tabs', sample.replaceAll(' ', '\t')],
  ['non-breaking spaces', sample.replaceAll(' ', '\u00a0')],
  [
    'upper-case keywords',
    sample.replace(/act|rct|always|inherit|orig|delta| year/g, (word) => word.toUpperCase()),
  ],
  ['blank lines and indents', sample.replaceAll('\n', '\n \t\n  ')],
  ['trailing comments', sample.replaceAll('\n', " # it's so\n")],
  ['comments with no space', sample.replaceAll('\n', "#it's so\n")],
  ['a pasted dash', sample.replace('-1', '–1')],
  ['no last newline', sample.trimEnd()],
  ['Ctrl-Z', `${sample}\x1a`],
])('saved with %s, a file gives the same rules', async (_, content) => {
  const { rules, errors, warnings } = await read(content);
  expect([...errors, ...warnings]).toEqual([]);
  expect(rules.map(describeRule)).toEqual(sampleRules);
  expect(rules.map((rule) => rule.key)).toEqual((await read(sample)).rules.map((rule) => rule.key));
});

test('a rule has its line, ids and flags', async () => {
  const { rules } = await read('\n"my job" josé "domain users" 0 john @billing INHERIT,always # x');
  expect(rules).toMatchObject([
    {
      line: 2,
      text: '"my job" josé "domain users" 0 john @billing INHERIT,always',
      program: 'my job',
      uid: 1002,
      gid: 513,
      euid: 0,
      egid: 105,
      clock: { kind: 'named', name: 'billing' },
      always: true,
      inherit: true,
    },
  ]);
});

test.each([
  ['a * * * * * delta 2 days', 'a * * * * delta real 2 days'],
  ['a * * * * delta 2 years inh', 'a * * * * delta 2 years inherit'],
  [
    'a * * * * 2031-12-31 2300 speed 60 always',
    'a * * * * rct 2031-12-31 23:00:00 speed 60 always',
  ],
  ['a delta 20000101 * * orig', 'a delta 20000101 * * orig'],
  ['a * * * * @always', 'a * * * * @always'],
  ['[ * * * * orig', '[ * * * * orig'],
])('%s', async (line, understood) => {
  expect((await read(line)).rules.map(describeRule)).toEqual([understood]);
});

test.each([
  ['a ghost * * * orig', 'unknown-user', /"ghost" in the UID column/],
  ['a * * * jill orig', 'unknown-group', /"jill" in the eGID column/],
  ['pay* * * * * orig', 'pattern', /"pay\*".*wildcards/],
  ['a ji?l * * * orig', 'pattern', /UID/],
  ['/usr/bin/vi * * * * orig', 'program-path', /such as "vi"/],
  ['a * * * rct 1/1/2000', 'missing-column', /needs 5 columns before it, and has 4/],
  ['a * * * 1/1/2000 12:34', 'missing-column', /has 4/],
  ['a * * delta 1 year always', 'missing-column', /has 3/],
  ['a * * * *', 'missing-column', /before the date/],
  ['a', 'missing-column', /before the UID/],
  ['a * * * * * rct 1/1/2000', 'extra-column', /too many/],
  ['a -1 * * * orig', 'bad-id', /out of range/],
  ['a 4294967295 * * * orig', 'bad-id', /4294967294/],
  ['a * * * * always', 'bad-clock', /missing/],
  ['a * * * * 1/1/2000 alwyas', 'bad-flag', /"always"/],
  ['a * * * * always 1/1/2000', 'bad-flag', /end of the rule/],
  ['a * * * * 2/30/2000', 'no-such-date', /February 30/],
  ['a * * * * 2032-03-14 02:30', 'skipped-time', /daylight saving/],
  ['a * * * * delta -99 years', 'out-of-range', /1970/],
  ['a * * * * delta x 1 year', 'bad-delta', /"x"/],
  ['a * * * * pause', 'bad-clock', /cannot pause/],
  ['"a * * * * orig', 'open-quote', /never closed/],
  ['\x1b[32m# a comment in colour', 'control-character', /\\x1b\[32m.*colour codes/],
  [`${'a'.repeat(256)} * * * * orig`, 'bad-name', /255 bytes/],
  ['a '.repeat(2000), 'line-too-long', /2000 characters/],
])('error %#: %s', async (line, code, text) => {
  const { rules, errors } = await read(`# first\n${line}`);
  expect(rules).toEqual([]);
  expect(found(errors)).toEqual([`2 ${code}`]);
  expect(toProblem(errors[0])).toMatchObject({
    file: 'hgconfig',
    message: expect.stringMatching(text),
  });
});

test('every error is reported, several on a line too', async () => {
  const { errors } = await read('pay* ghost * * * 2/30/2000\nok * * * * orig\nshort * *\n');
  expect(found(errors)).toEqual([
    '1 pattern',
    '1 no-such-date',
    '1 unknown-user',
    '3 missing-column',
  ]);
});

test.each([
  ['a * * * * rcd 1/1/2000', ['1 rcd']],
  ['chronyd * * * * 1/1/2000', ['1 protected-program']],
  ['a * * * * 2032-11-07 01:30', ['1 repeated-time']],
  ['* jill * * * orig\na 1001 * * * 1/1/2000', ['2 hidden-rule']],
  ['a jill * * * orig\n* jill * * * 1/1/2000', []],
  ['* * * * * orig always\na * * * * 1/1/2000', ['2 hidden-rule']],
  ['* * * * * orig\na * * * * 1/1/2000 always', []],
  ['fourteen_chars * * * * orig\nfourteen_chars_more * * * * orig', ['2 hidden-rule']],
  ['thirteen_char * * * * orig\nthirteen_chars * * * * orig', []],
])('%j warns of %j', async (content, expected) => {
  const { errors, warnings } = await read(content);
  expect(errors).toEqual([]);
  expect(found(warnings)).toEqual(expected);
});

test('a key follows what a rule means, and is unique in its file', async () => {
  const keys = async (content: string) => (await read(content)).rules.map((rule) => rule.key);
  const [key] = await keys('a jill * * * rct 1/1/2000');
  expect(await keys('b * * * * orig\na 1001 * * * 2000-01-01 # moved')).toContain(key);
  expect(await keys('a jill * * * rct 1/2/2000')).not.toContain(key);
  expect(new Set(await keys('a * * * * orig\n'.repeat(2))).size).toBe(2);
});

test('the largest file loads with one lookup for each database, and a larger one is refused', async () => {
  const lines = (count: number) =>
    Array.from({ length: count }, (_, i) => `p${i} jill john * * delta ${i} days`).join('\n');
  const counted = jest.fn(lookUp);
  const { rules } = await parseConfig(lines(MAX_RULES), { file: 'f', lookUp: counted, now });
  expect(rules).toHaveLength(MAX_RULES);
  expect(counted.mock.calls).toEqual([
    ['passwd', ['jill']],
    ['group', ['john']],
  ]);
  expect(found((await read(lines(MAX_RULES + 1))).errors)).toEqual(['0 too-many-rules']);
  expect(found((await read('#'.repeat(MAX_CONFIG_BYTES + 1))).errors)).toEqual([
    '0 file-too-large',
  ]);
});

describe('getent', () => {
  test('finds the names that exist, and takes none for an option', async () => {
    const getent = getentLookup(promisify(execFile));
    expect(await getent('passwd', ['no-such-user', '--help', 'root'])).toEqual(
      new Map([['root', 0]]),
    );
    expect(await getent('group', ['root'])).toEqual(new Map([['root', 0]]));
  });

  test('follows a directory that answers under another spelling', async () => {
    const directory = async () => ({ stdout: 'jill@corp:*:5001:513::/home/jill:/bin/sh\n' });
    expect((await getentLookup(directory)('passwd', ['Jill'])).get('Jill')).toBe(5001);
  });

  test('a failure is not taken for an unknown name', async () => {
    const missing = getentLookup((_, args) => promisify(execFile)('/no/such/getent', args));
    await expect(missing('passwd', ['root'])).rejects.toMatchObject({ code: 'lookup-failed' });
  });
});
