import { requireProgram, useSandbox } from '../harness';
import { AHEAD } from '../waits/support';
import {
  HOUR_MS,
  expectFollows,
  finished,
  fixture,
  limited,
  sessionAt,
  startUntil,
  useClocks,
} from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);
const GDB = `gdb -batch -nx -iex 'set debuginfod enabled off'`;

describe('strace', () => {
  const it = requireProgram('strace');

  it.each(['use-clock', 'use-clock-static'])('starts %s on the clock', async (program) => {
    await expectFollows(clocks, `strace -f -o /dev/null ${program}`);
  });

  it('comes to a waiting thread and goes, and the thread keeps time', async () => {
    const { session } = clocks.ahead;
    const job = await startUntil(session, 'ticking 1 50 3', 'ticking');
    const thread = await session.ok(`ls /proc/${job.pid}/task | grep -vx ${job.pid}`);
    const tracer = await session.start(`strace -p ${thread}`);
    await tracer.waitFor(/(ETIMEDOUT[^]*){3}/);
    await tracer.stop();
    await job.send();
    expect(await finished(session, job)).toContain('{"right":3,"wrong":0}');
  });

  it('does not keep a move of the clock from a wait', async () => {
    const session = await sessionAt(sandbox, AHEAD);
    const job = await session.start(`strace -f -e trace=futex timed-wait semaphore ${HOUR_MS}`);
    await job.waitFor(/^futex\(.*FUTEX_WAIT/m);
    await session.ok('hourglass setdate delta 2 hours');
    // It is due within a second; the rest is for a busy machine.
    await job.waitFor(/exited with 0/, 5000);
    expect(await job.wait()).toBe(0);
  });
});

describe('gdb', () => {
  const it = requireProgram('gdb');
  const REACHES_THE_CALLER = /^#\d+ .*\bcaller_of_the_wait \(.*\n#\d+ .*\bmain \(/m;

  it.each(['use-clock', 'use-clock-static'])('starts %s on the clock', async (program) => {
    const command = `${GDB} -ex 'break main' -ex run -ex continue ${fixture(sandbox, program)}`;
    for (const output of await expectFollows(clocks, command)) {
      expect(output).toMatch(/Breakpoint 1, main[^]*exited normally/);
    }
  });

  it.each(['timed-wait', 'timed-wait-static'])(
    'finds the caller of a wait in %s, live and in a core dump, and the wait goes on',
    async (name) => {
      const session = await sessionAt(sandbox, AHEAD);
      const job = await startUntil(session, `${name} semaphore ${HOUR_MS}`, 'waiting');
      const live = `${GDB} -p ${job.pid} -ex bt -ex 'generate-core-file ${name}.core'`;
      expect(await session.ok(limited(live))).toMatch(REACHES_THE_CALLER);
      const dead = `${GDB} -ex bt ${fixture(sandbox, name)} ${name}.core`;
      expect(await session.ok(limited(dead))).toMatch(REACHES_THE_CALLER);

      expect(job.output()).toBe('waiting\n');
      await session.ok('hourglass setdate delta 2 hours');
      await finished(session, job);
    },
  );
});
