import { Background, Session, useSandbox } from '../harness';
import { BEHIND } from '../waits/support';
import { HOUR_MS, attach, expectFollows, limited, startUntil, useClocks } from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

/** Gives what the command prints with no clock, which it must print on each clock too. */
async function expectAsWithoutClock(command: string): Promise<string> {
  const native = await sandbox.ok(limited(command));
  for (const { session } of Object.values(clocks)) {
    expect(await session.ok(limited(command))).toBe(native);
  }
  return native;
}

describe.each(['timed-wait', 'timed-wait-static'])(
  'the threads, descriptors and signals of %s',
  (program) => {
    const FIELDS = 'Threads|TracerPid|Sig(Pnd|Blk|Ign|Cgt)|ShdPnd|Seccomp|NoNewPrivs';
    const startWaiting = (session: Session) =>
      startUntil(session, `${program} semaphore ${HOUR_MS}`, 'waiting');
    const portrait = ({ pid }: Background) =>
      sandbox.ok(`grep -E '^(${FIELDS}):' /proc/${pid}/status; ls /proc/${pid}/fd`);

    test('are the same on a clock as on none', async () => {
      const native = await portrait(await startWaiting(await sandbox.login()));
      expect(await portrait(await startWaiting(clocks.ahead.session))).toBe(native);
    });

    test('are the same after an attach as before', async () => {
      const session = await sandbox.login();
      const job = await startWaiting(session);
      const before = await portrait(job);
      await attach(session, job, BEHIND);
      expect(await portrait(job)).toBe(before);
    });
  },
);

test.each(['kept-state', 'kept-state-static'])(
  'a raw call in %s keeps the red zone, and every register that the kernel keeps',
  async (program) => {
    expect(await expectAsWithoutClock(program)).toMatch(/^(\w+ (ok|ETIMEDOUT):\n?){6}$/);
  },
);

test.each(['bad-pointers', 'bad-pointers-static', 'bad-pointers-i386-static'])(
  'each call of %s fails with EFAULT',
  async (program) => {
    const answers = (await expectAsWithoutClock(program)).split('\n');
    expect(answers.filter((line) => !/EFAULT$|^futex_wait,.*ENOSYS$/.test(line))).toEqual([]);
  },
);

test.each(['interrupted-wait', 'interrupted-wait-static'])(
  'a backtrace from a handler that interrupts a wait in %s reaches main',
  async (program) => {
    for (const output of await expectFollows(clocks, program)) {
      expect(output).toMatch(/^EINTR, backtrace complete$/m);
    }
  },
);

test.each(['pending-sigcont', 'pending-sigcont-static'])(
  'a blocked SIGCONT stays pending in %s',
  async (program) => {
    expect(await expectAsWithoutClock(program)).toBe(
      'after a wait: pending\nafter an exec: pending',
    );
  },
);
