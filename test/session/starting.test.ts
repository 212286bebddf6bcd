import { requireProgram, useSandbox, type Session } from '../harness';
import { FUTURE } from './support';

const sandbox = useSandbox();
let session: Session;

beforeAll(async () => {
  session = await sandbox.login();
  await session.ok(`hourglass setdate absolute @${FUTURE}`);
});

async function expectAllRight(program: string, way: string, count: number) {
  const outcome = await session.json(`${program} ${way} ${count} ${FUTURE} ${FUTURE}`);
  expect(outcome).toEqual({ right: count, wrong: 0, stops: 0, failed: 0 });
}

test.each(['exec', 'fork', 'vfork', 'spawn', 'fexecve', 'thread', 'setsid'])(
  'a child started by %s has the clock at once, and is never seen to stop',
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
  'chrt --fifo 99',
  'env --block-signal=CONT',
  'strace -f -o /dev/null',
])('the same holds under %s', (wrapper) =>
  expectAllRight(`${wrapper} start-many-static`, 'exec', 100),
);

test('the same holds with every CPU busy', async () => {
  await session.ok('for _ in $(seq $(nproc)); do (while :; do :; done) & done');
  try {
    await expectAllRight('start-many-static', 'exec', 1000);
  } finally {
    await session.run('kill $(jobs -p); wait');
  }
});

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
