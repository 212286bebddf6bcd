import { eventually, useSandbox } from '../harness';
import { bpfObjects, eventLog, helpers } from '../safety/support';
import { follower, frozen, status } from './support';

const sandbox = useSandbox({ hgconfig: `read-clocks * * * * ${frozen(1)}\n` });

test('the evaluator corrects and counts a wrong choice of the kernel', async () => {
  const root = await sandbox.login();
  const objects = await bpfObjects(root, (await helpers(root)).daemon);
  for (const map of objects.filter((object) => object.startsWith('map'))) {
    const id = map.replace('map ', '');
    const { name, bytes_value, max_entries } = await root.json(`bpftool -j map show ${id}`);
    if (name !== 'rules') continue;
    // Blanks the first rule of each bank.
    for (const index of [0, max_entries / 2]) {
      const key = [index & 0xff, index >> 8, 0, 0].join(' ');
      await root.ok(`bpftool map update ${id} key ${key} value ${'0 '.repeat(bytes_value)}`);
    }
  }

  const misjudged = await follower(root);
  await eventually(async () => expect(await misjudged.reads()).toBe(1));
  expect((await status(root)).health.disagreements).toBe(1);
  expect(await eventLog(root)).toMatch(/PID \d+ \("read-clocks"\) was corrected/);
});
