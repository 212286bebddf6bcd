import { requireProgram, useSandbox } from '../harness';
import { codeBlocks, readDocument } from './support';

/** A month of cron is 43,200 leaps. */
const TIMEOUT_MS = 480_000;

const sandbox = useSandbox();
const page = readDocument('docs/recipes.md');

const recipes = page
  .split(/^## /m)
  .slice(1)
  .map((text) => ({
    title: text.split('\n')[0],
    steps: codeBlocks(text, 'console')
      .flatMap((block) => block.split(/^\$ /m).slice(1))
      .map((step) => step.trimEnd().split('\n')),
  }));

test.each(recipes)(
  '$title',
  async ({ steps }) => {
    expect(steps.some((step) => step.length > 1)).toBe(true);
    const session = await sandbox.login();
    for (const [command, ...shown] of steps) {
      const output = await session.ok(command, { timeoutMs: TIMEOUT_MS });
      if (shown.length > 0) expect([command, output]).toEqual([command, shown.join('\n')]);
    }
  },
  TIMEOUT_MS,
);

const translations = [...page.matchAll(/^\| `(faketime .*) CMD` \| `(.*) CMD` \|$/gm)];

requireProgram('faketime').each(translations.map((row) => row.slice(1)))(
  '%s gives the same time as %s',
  async (theirs, ours) => {
    const timeUnder = async (prefix: string) => Number(await sandbox.ok(`${prefix} date +%s`));
    expect(Math.abs((await timeUnder(theirs)) - (await timeUnder(ours)))).toBeLessThan(300);
  },
);
