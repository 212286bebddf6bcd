import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkout } from '../harness';
import { anchorsOf, linksOf } from './markdown';

const read = (page: string) => readFileSync(join(checkout, page), 'utf8');

const pages = ['.', 'docs']
  .flatMap((folder) => readdirSync(join(checkout, folder)).map((name) => join(folder, name)))
  .filter((path) => path.endsWith('.md'));

function brokenLinks(page: string, markdown: string): string[] {
  return linksOf(markdown).filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path === '' ? page : join(dirname(page), path);
    if (!existsSync(join(checkout, target))) return true;
    return anchor !== undefined && !anchorsOf(read(target)).includes(anchor);
  });
}

test.each(pages)('every link and anchor in %s resolves', (page) => {
  expect(brokenLinks(page, read(page))).toEqual([]);
});

function missingSources(markdown: string): string[] {
  const paths = markdown.match(
    /(?<=`)(bpf|cli|daemon|native|scripts|shared|test)\/[\w./-]*(?=[` ])/g,
  );
  return (paths ?? []).filter((path) => !existsSync(join(checkout, path)));
}

test.each(pages)('every source file that %s names exists', (page) => {
  expect(missingSources(read(page))).toEqual([]);
});

test('a source file that has gone is caught', () => {
  expect(missingSources('`daemon/main.ts` and `daemon/gone.ts`')).toEqual(['daemon/gone.ts']);
});

test('the README links to every page', () => {
  const linked = ['README.md', ...linksOf(read('README.md'))];
  expect(pages.filter((page) => !linked.includes(page))).toEqual([]);
});

test('a missing file and a missing anchor are caught', () => {
  const markdown = '[a](LICENSE) [b](gone.md) [`c`](README.md#gone) [d](#limits) `[e](code)`';
  expect(brokenLinks('README.md', markdown)).toEqual(['gone.md', 'README.md#gone']);
});
