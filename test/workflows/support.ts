import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { checkout } from '../harness';

export async function freePort(): Promise<number> {
  const server = createServer();
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}

export const readDocument = (path: string) => readFileSync(join(checkout, path), 'utf8');

export function codeBlocks(markdown: string, language: string): string[] {
  const blocks = markdown.matchAll(/^```(\w*)\n(.*?)^```$/gms);
  return [...blocks].filter((block) => block[1] === language).map((block) => block[2]);
}

/** The README's first commands. The tests come after the build, and are root already. */
export function quickStart() {
  const lines = codeBlocks(readDocument('README.md'), 'console')[0].trimEnd().split('\n');
  const typedAt = (prompt: string) =>
    lines.filter((line) => line.startsWith(prompt)).map((line) => line.slice(prompt.length));
  const [build, enter] = typedAt('$ ');
  const input = `${typedAt('# ').join('\n')}\n`;
  return { build, enter: enter.replace(/^sudo /, ''), input, lastLine: lines.at(-1) };
}
