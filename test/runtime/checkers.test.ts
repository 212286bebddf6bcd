import { requireProgram, useSandbox } from '../harness';
import { expectFollows, limited, useClocks } from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

/** GCC 12's sanitizers cannot start in some of the layouts that a kernel may choose. */
const FIXED_LAYOUT = 'setarch --addr-no-randomize';

requireProgram('valgrind')(
  'under valgrind, a handled signal ends a wait, and reads and waits follow the clock',
  async () => {
    const command = 'valgrind --quiet --vgdb=no --error-exitcode=9 interrupted-wait';
    for (const output of await expectFollows(clocks, command)) expect(output).toMatch(/^EINTR/);
  },
);

test('ASan reports no leak of threads that still wait at exit', async () => {
  const runs = `for run in {1..100}; do ${FIXED_LAYOUT} ticking-asan 2 1 0 || exit; done`;
  const result = await clocks.ahead.session.run(`timeout --signal KILL 45 bash -c '${runs}'`);
  expect(result).toEqual({ stdout: 'ticking\n'.repeat(100), stderr: '', status: 0 });
});

test.each(['asan', 'tsan'])('the waits of a program built with %s keep time', async (kind) => {
  for (const { session } of Object.values(clocks)) {
    expect(await session.run(limited(`${FIXED_LAYOUT} ticking-${kind} 4 20 5`))).toEqual({
      stdout: 'ticking\n{"right":20,"wrong":0}\n',
      stderr: '',
      status: 0,
    });
  }
});
