// Processes that come in from outside the namespace, as by nsenter or docker exec.
import { quote, useSandbox } from '../harness';
import { guardOf, helpers } from '../safety/support';
import { FUTURE, expectReal } from './support';

// The nested sandbox is killed with this one, so its folder must lie in ours.
const sandbox = useSandbox({ env: { TMPDIR: '.' } }, 'each');

async function loginOnClock() {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate absolute @${FUTURE}`);
  return session;
}

// nsenter answers a stop of its child by stopping itself, and nothing would continue it.
test('one that needs no clock is never stopped, even if the gate is slow', async () => {
  const observer = await sandbox.login();
  await loginOnClock();
  const health = async () => (await observer.json('hourglass status --json')).health;
  const before = await health();
  const { gate } = await helpers(observer);

  const guard = await guardOf(observer, gate);
  await observer.ok(`kill -STOP ${guard}; kill -STOP ${gate}`);
  expectReal(await sandbox.ok('date +%s'));
  await observer.run(`kill -CONT ${gate} ${guard}`);

  expect(await health()).toMatchObject({ holds: before.holds, lateHolds: 0, visibleStops: 0 });
});

test("one that brings an outer daemon's clock loses it, also without an exec", async () => {
  const session = await loginOnClock();
  const inner = await session.start(`hourglass sandbox -- bash -c 'echo ready; read # inner'`);
  await inner.waitFor(/ready/);
  const member = await session.ok(`pgrep --full '^bash -c .* # inner'`);
  const enterAndRead = `
    use constant SETNS => 308;
    open(my $namespace, '<', '/proc/${member}/ns/pid') or die $!;
    syscall(SETNS, fileno($namespace), 0) == 0 or die $!;
    if (fork) { wait; print time; exit }
    for (1 .. 1000) { select(undef, undef, undef, 0.01) if time == ${FUTURE} }
    print time, ' ';`;
  const [inside, outside] = (await session.ok(`perl -e ${quote(enterAndRead)}`)).split(' ');
  expectReal(inside);
  expect(outside).toBe(String(FUTURE));
});
