import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FAULTS } from '../../shared/native-facts';
import { checkout } from '../harness';
import { findCodes } from './codes';
import { differences } from './compare';
import { namesUnder } from './markdown';
import { Findings, madeUpSource, productSource } from './source';
import { findVariables } from './variables';

const read = (path: string) => readFileSync(join(checkout, path), 'utf8');

describe('the docs and the product have the same', () => {
  const source = productSource();
  const { errors, warnings } = findCodes(source);
  const codes = read('docs/codes.md');

  test('error codes', () => {
    expect(differences(errors, namesUnder('Errors', codes))).toEqual([]);
  });

  test('warning codes', () => {
    expect(differences(warnings, namesUnder('Warnings', codes))).toEqual([]);
  });

  test('fault codes', () => {
    const faults = new Findings();
    for (const fault of FAULTS) faults.add(fault, 'FAULTS');
    expect(differences(faults, namesUnder('Faults', codes))).toEqual([]);
  });

  test('environment variables', () => {
    const cFiles = readdirSync(join(checkout, 'native'), { recursive: true, encoding: 'utf8' })
      .filter((file) => /\.[ch]$/.test(file))
      .map((file) => [`native/${file}`, read(`native/${file}`)]);
    const variables = findVariables(source, Object.fromEntries(cFiles));
    const documented = namesUnder('What HourGlass reads', read('docs/environment.md'));
    expect(differences(variables, documented)).toEqual([]);
  });
});

describe('in a made-up source', () => {
  const source = madeUpSource(`
    import { tmpdir } from 'node:os';
    class Refusal extends Error {
      constructor(readonly code: string, message: string) { super(message); }
    }
    interface Failure { code: string; message: string; mend?: string }
    interface Report { warn(code: string): void }
    declare const failed: Required<NodeJS.ErrnoException>, text: string, kind: 'user' | 'group';

    new Refusal('plain', '');
    new Refusal(text ? 'either' : \`unknown-\${kind}\`, '');
    class Fixed extends Refusal { constructor() { super('by-super', ''); } }
    class Bare extends Refusal {}
    new Bare('by-subclass', '');
    const refuse = (code: string) => new Refusal(code, '');
    refuse('by-helper');
    const failure: Failure = { code: 'by-type', message: '' };
    new Refusal(failure.code, '');
    const copy = ({ code, message }: Refusal): Failure => ({ code, message });
    new Refusal(\`bad-\${text}\`, '');
    new Refusal(failed.code, '');
    const escapes = (name: string) => new Refusal(name, '');
    escapes('called');
    [text].map(escapes);

    const warning = { code: 'literal', message: '' };
    const report: Report = { warn: (code) => ({ code, message: '' }) };
    report.warn('by-method');
    Object.entries({ hidden: '' }).map(([code, message]) => ({ code, message }));

    process.env.DIRECT;
    process.env['QUOTED'];
    process.env.ONLY_SET = '';
    const { PICKED, RENAMED: other } = process.env;
    const settings = (environment: Record<string, string | undefined>) => environment.HANDED_ON;
    settings(process.env);
    process.env[kind.toUpperCase()];
    tmpdir();
    process.env[text];
    Object.keys(process.env);
  `);
  const { errors, warnings } = findCodes(source);
  const variables = findVariables(source, { 'made-up.c': 'getenv("IN_C");\ngetenv(name);' });
  const names = ({ places }: Findings) => [...places.keys()].sort().join(' ');
  const expressions = ({ unresolved }: Findings) =>
    [...unresolved].map((line) => line.replace(/^\S+ /, ''));

  test('each way to make a code is found', () => {
    expect(names(errors)).toBe(
      'by-helper by-subclass by-super by-type either plain unknown-group unknown-user',
    );
    expect(names(warnings)).toBe('by-method literal');
  });

  test('each way to read a variable is found', () => {
    expect(names(variables)).toBe('DIRECT GROUP HANDED_ON IN_C PICKED QUOTED RENAMED TMPDIR USER');
  });

  test('what cannot be worked out is reported, unless it only passes a code on', () => {
    expect(expressions(errors)).toEqual(['`bad-${text}`', 'failed.code', 'name']);
    expect(expressions(warnings)).toEqual(['code']);
    expect(expressions(variables)).toEqual(['text', 'Object.keys(process.env)', 'getenv(name)']);
  });

  test('an undocumented code is named with its place, and so are a stale and a repeated one', () => {
    const page = '## Warnings\n| `by-method`, `gone` | |\n| `by-method` | `literal` |\n## Next\n';
    expect(differences(warnings, namesUnder('Warnings', `${page}| \`literal\` | |`))).toEqual([
      'missing from the docs: literal (made-up.ts:26)',
      'in the docs, but not in the source: gone',
      'in the docs twice: by-method',
      'cannot be worked out; write a literal: made-up.ts:29: code',
    ]);
  });
});
