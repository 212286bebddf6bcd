import { quote, requireProgram, useSandbox } from '../harness';
import { useClocks } from '../runtime/support';
import { AHEAD, BEHIND } from '../waits/support';
import { expectAbout, realBootTime } from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

const JAVA = `class Show { public static void main(String[] words) throws Exception {
  System.out.print(java.nio.file.Files.readString(java.nio.file.Path.of("/proc/stat"))); } }`;

async function expectBootTime(seconds: string, start: number): Promise<void> {
  expectAbout(Number(seconds) + parseInt(await sandbox.ok('cat /proc/uptime')), start);
}

requireProgram('ps')('ps -o lstart agrees with the clock', async () => {
  for (const { session, start } of Object.values(clocks)) {
    const started = await session.ok(`sh -c 'exec ps -o lstart= -p $$'`);
    expectAbout(Date.parse(`${started} UTC`) / 1000, start);
  }
});

requireProgram('uptime')('so does uptime -s', async () => {
  await expectBootTime(await clocks.behind.session.ok('date -d "$(uptime -s)" +%s'), BEHIND);
});

for (const [program, command] of [
  ['cat', 'cat /proc/stat'],
  ['busybox', 'busybox cat /proc/stat | cat'],
  ['bash', 'while read -r line; do echo "$line"; done </proc/stat'],
  ['dash', `dash -c 'while read -r line; do echo "$line"; done </proc/stat'`],
  ['node', `node -p "fs.readFileSync('/proc/stat', 'utf8')"`],
  ['node', `node -e "fs.createReadStream('/proc/stat').pipe(process.stdout)"`],
  ['/usr/bin/python3', `/usr/bin/python3 -c "print(open('/proc/stat').read())"`],
  ['java', `echo ${quote(JAVA)} >Show.java && java Show.java`],
]) {
  requireProgram(program)(`it is private in ${command.split('&& ').at(-1)}`, async () => {
    const text = await clocks.ahead.session.ok(command);
    await expectBootTime(/^btime (\d+)$/m.exec(text)![1], AHEAD);
  });
}

test('it is steady on a running clock', async () => {
  const script = 'for _ in {1..12}; do grep btime /proc/stat; sleep 0.1; done';
  const lines = (await clocks.ahead.session.ok(script)).split('\n');
  expect(lines).toEqual(Array(12).fill(lines[0]));
});

test('an open file follows the clock, back to the real time', async () => {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate @${AHEAD}`);
  await session.ok('exec 5</proc/stat 6</proc/stat');
  const readFrom = (file: number): Promise<string> =>
    session.ok(`while read -r key value && [ $key != btime ]; do :; done <&${file}; echo $value`);
  await session.ok(`hourglass setdate @${BEHIND}`);
  await expectBootTime(await readFrom(5), BEHIND);
  await session.ok('hourglass setdate original');
  expect(Number(await readFrom(6))).toBe(realBootTime());
});

test('a boot time before 1970 shows as 0, and keeps the length of the line', async () => {
  const line = await sandbox.ok(`hourglass run absolute @1 -- sed -n '/btime/s/$/|/p' /proc/stat`);
  expect(line).toBe(`btime ${'0'.padEnd(10)}|`);
});
