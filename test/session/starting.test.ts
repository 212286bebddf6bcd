import { requireProgram, useSandbox, type Session } from '../harness';
import { status } from '../precedence/support';
import { FUTURE, tallyStarts } from './support';

const sandbox = useSandbox();
let session: Session;

beforeAll(async () => {
  session = await sandbox.login();
  await session.ok(`hourglass setdate absolute @${FUTURE}`);
});

const countedStops = async () => (await status(sandbox)).health.visibleStops;

/** The gate must win a race to hide a stop. A run this short shows only that it nearly always does. */
async function expectAllRight(program: string, way: string, count: number, mostStops = count / 20) {
  const { stops, ...outcome } = await session.json(
    `${program} ${way} ${count} ${FUTURE} ${FUTURE}`,
  );
  expect(outcome).toEqual({ right: count, wrong: 0, failed: 0 });
  expect(stops).toBeLessThanOrEqual(mostStops);
  if (stops > 0) expect(stops).toBeLessThanOrEqual(await countedStops());
}

test.each(['exec', 'fork', 'vfork', 'spawn', 'fexecve', 'thread', 'setsid'])(
  'a child started by %s has the clock at once, and is hardly ever seen to stop',
  async (way) => {
    await expectAllRight('start-many-static', way, 400);
    await expectAllRight('start-many', way, 100);
  },
);

test.each([
  'unshare --pid --fork --mount-proc',
  'unshare --map-root-user',
  'unshare --time --monotonic 1000 --fork',
  'setarch --addr-no-randomize',
  'prlimit --sigpending=0',
  'chrt --fifo 5',
  'chrt --fifo 98',
  'env --block-signal=CONT',
  'strace -f -o /dev/null',
])('the same holds under %s', (wrapper) =>
  expectAllRight(`${wrapper} start-many-static`, 'exec', 100),
);

test('one that the gate cannot preempt has its clock too', () =>
  expectAllRight('chrt --fifo 99 start-many-static', 'exec', 100, 100));

// `scripts/stress starts` does this at full size.
const { STRESS_STARTS } = process.env;
const starts = Number(STRESS_STARTS ?? 2000);
const timeoutMs = 50_000 + starts * 10;

test(
  'so have parallel starts with every CPU busy',
  async () => {
    await session.ok('for _ in $(seq $(nproc)); do (while :; do :; done) & done');
    try {
      const each = `start-many-static exec ${starts / 4} ${FUTURE} ${FUTURE}`;
      const before = await countedStops();
      const output = await session.ok(`(for _ in 1 2 3 4; do ${each} & done; wait)`, { timeoutMs });
      const { stops, ...outcome } = tallyStarts(output);
      if (STRESS_STARTS) process.stdout.write(`${JSON.stringify({ ...outcome, stops })}\n`);
      expect(outcome).toEqual({ right: starts, wrong: 0, failed: 0 });
      expect(stops).toBeLessThanOrEqual((await countedStops()) - before);
      expect(stops).toBeLessThanOrEqual(starts / (STRESS_STARTS ? 1000 : 100));
      expect((await status(sandbox)).health.lateStarts).toBe(0);
    } finally {
      await session.run('kill $(jobs -p); wait');
    }
  },
  timeoutMs,
);

test.each(['TSTP', 'STOP'])('a SIG%s that races an exec stops it until SIGCONT', async (signal) => {
  const outcome = await session.json(`stop-race-static $(kill -l ${signal}) 500`);
  expect(outcome).toEqual({ lost: 0, otherSignal: 0, ranOn: 0, ended: 0 });
});

test('scripts, the dynamic loader and a chain of execs keep the clock', async () => {
  const script = sandbox.write('script', '#!/bin/bash\necho $EPOCHSECONDS\n', 0o755);
  for (const command of [script, '/lib64/ld-linux-x86-64.so.2 /bin/date +%s', 'env env date +%s']) {
    expect(await session.ok(command)).toBe(String(FUTURE));
  }
});

test('a program starts with no signal pending that it would not have had', async () => {
  const command = `env --block-signal grep -E '^(SigPnd|ShdPnd|TracerPid)' /proc/self/status`;
  expect(await session.ok(command)).toBe(await sandbox.ok(command));
});

requireProgram('strace')('strace follows children on the clock, and shows no stop', async () => {
  const { stdout, stderr, status } = await session.run(
    `strace -f -e trace=execve sh -c 'date +%s; read-clocks-go; exit 7'`,
  );
  expect({ stdout, status }).toEqual({ stdout: `${FUTURE}\n${FUTURE}\n`, status: 7 });
  expect(stderr).toContain('read-clocks-go');
  expect(stderr).not.toMatch(/SIGSTOP|SIGCONT/);
});

describe.each([
  ['one by one', '/bin/date +%s;'],
  ['side by side', '/bin/date +%s &'],
  ['each beside an exec that fails', '/etc/passwd 2>&- & /bin/date +%s &'],
])('hundreds of starts, %s,', (_, step) => {
  requireProgram('strace')('have the clock under strace, which shows no stop', async () => {
    const loop = `for i in $(seq 300); do ${step} done; wait`;
    const { stdout, stderr, status } = await session.run(
      `strace -f -e trace=execve sh -c '${loop}'`,
    );
    expect({ stdout, status }).toEqual({ stdout: `${FUTURE}\n`.repeat(300), status: 0 });
    expect(stderr.match(/execve\("\/bin\/date"/g)).toHaveLength(300);
    expect(stderr.match(/.*SIG(STOP|CONT).*/g)).toBeNull();
  });
});

describe('gdb', () => {
  const it = requireProgram('gdb');
  const gdb = 'gdb -nx -batch -iex "set debuginfod enabled off"';

  it('runs a program to a breakpoint and on to its end', async () => {
    const output = await session.ok(
      `${gdb} -ex 'break main' -ex run -ex continue read-clocks 2>&1`,
    );
    expect(output).toMatch(/Breakpoint 1, main/);
    expect(output).toContain(`"time":${FUTURE}`);
    expect(output).toContain('exited normally');
    expect(output).not.toMatch(/SIGSTOP|SIGCONT|system-supplied DSO/);
  });

  it('attaches to a running program and leaves it on its clock', async () => {
    const reader = await session.start('read-clocks follow');
    await reader.ask();
    expect(await session.ok(`${gdb} -p ${reader.pid} -ex backtrace`)).toMatch(/in main/);
    expect(JSON.parse(await reader.ask()).time).toBe(FUTURE);
  });
});
