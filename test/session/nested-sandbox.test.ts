import { eventually, quote, useSandbox } from '../harness';
import { FUTURE, PAST, expectReal } from './support';

const outer = useSandbox();
const inSandbox = (script: string) => `hourglass sandbox -- bash -c ${quote(script)}`;
const setAndRead = (time: number) => `hourglass setdate absolute @${time} >/dev/null; date +%s`;

test('a sandbox has its own namespace, session and state, and passes on the status', async () => {
  const look = 'readlink /proc/self/ns/pid; echo $HOURGLASS_HOME';
  const outside = (await outer.ok(look)).split('\n');
  const { stdout, status } = await outer.run(
    inSandbox(`${look}; echo $(($$ - $(ps -o sid= $$))); exit 42`),
  );
  const [namespace, home, shellMinusLeader] = stdout.split('\n');
  expect(namespace).toMatch(/^pid:/);
  expect(outside).not.toContain(namespace);
  expect(outside).not.toContain(home);
  expect([shellMinusLeader, status]).toEqual(['0', 42]);
});

test('sandboxes nest, and the nearest daemon governs', async () => {
  const session = await outer.login();
  const innermost = inSandbox(`date +%s; ${setAndRead(1000)}`);
  const output = await session.ok(
    `${setAndRead(FUTURE)}; ${inSandbox(`${setAndRead(PAST)}; ${innermost}; date +%s`)}; date +%s`,
  );
  const [first, second, fresh, ...rest] = output.split('\n').map(Number);
  expectReal(fresh);
  expect([first, second, ...rest]).toEqual([FUTURE, PAST, 1000, PAST, FUTURE]);
});

test.each(['ends', 'is terminated'])('a sandbox that %s leaves nothing behind', async (how) => {
  const session = await outer.login();
  const census = 'ps -e -o comm= | grep -vxE "bash|ps|grep|sort" | sort; ls -A temporary';
  const before = await session.ok(`mkdir -p temporary; export TMPDIR=$PWD/temporary; ${census}`);
  const inner = await session.start(
    inSandbox(`hourglass setdate @${PAST} >/dev/null; sleep 600 & echo $HOURGLASS_HOME; read`),
  );
  const home = await inner.nextLine();
  if (how === 'ends') await inner.send();
  expect(await (how === 'ends' ? inner.wait() : inner.stop())).toBe(how === 'ends' ? 0 : 143);
  await eventually(async () => expect(await session.ok(census)).toBe(before));
  expect((await session.run(`test -e ${home}`)).status).toBe(1);
});
