import { useSandbox } from '../harness';
import { quickStart } from './support';

const sandbox = useSandbox({ enabled: false });

test("the README's first commands shift the date", async () => {
  const { build, enter, input, lastLine } = quickStart();
  expect(build).toBe('make');
  const command = `cd ${sandbox.checkout} && PATH=/usr/bin:/bin:$(dirname "$(command -v node)") ${enter}`;
  const output = await sandbox.ok(command, { input });
  expect(output.split('\n').at(-1)).toBe(lastLine);
});
