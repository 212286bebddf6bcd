import { useSandbox } from '../harness';
import { codeBlocks, readDocument } from './support';

const sandbox = useSandbox({ enabled: false });

test("the README's first commands shift the date", async () => {
  const lines = codeBlocks(readDocument('README.md'), 'console')[0].trimEnd().split('\n');
  const typedAt = (prompt: string) =>
    lines.filter((line) => line.startsWith(prompt)).map((line) => line.slice(prompt.length));
  const [build, enter] = typedAt('$ ');
  // The tests come after the build, and are root already.
  expect(build).toBe('make');
  const command = `cd ${sandbox.checkout} && PATH=/usr/bin:/bin:$(dirname "$(command -v node)") ${enter.replace(/^sudo /, '')}`;
  const output = await sandbox.ok(command, { input: `${typedAt('# ').join('\n')}\n` });
  expect(output.split('\n').at(-1)).toBe(lines.at(-1));
});
