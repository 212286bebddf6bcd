import { Session, eventually, useSandbox } from '../harness';
import { give, recordsOf } from '../logs/support';
import { realNow } from '../session/support';
import { AHEAD, BEHIND } from '../waits/support';
import {
  attach,
  expectClockUse,
  expectFollows,
  finished,
  fixture,
  sessionAt,
  startUntil,
  useClocks,
} from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

describe.each(['filtered', 'filtered-static'])('the seccomp filter of %s', (program) => {
  test('lets it read and wait on a clock', async () => {
    await expectFollows(clocks, program);
  });

  test('lets a clock be attached', async () => {
    const session = await sandbox.login();
    const job = await startUntil(session, program, 'filtered');
    await attach(session, job, BEHIND);
    await job.send();
    expectClockUse(await finished(session, job), BEHIND);
  });
});

// The kernel would resume an interrupted wait with restart_syscall, which the filter forbids.
describe('a filtered wait', () => {
  test('outlives a move of the clock, and ends at the next', async () => {
    const session = await sessionAt(sandbox, AHEAD);
    const job = await startUntil(session, 'filtered hour', 'filtered');
    await give(session, 'setdate delta 30 minutes', 'setdate delta 90 minutes');
    expectClockUse(await finished(session, job), AHEAD + 7200);
  });

  test('for a length outlives an attach', async () => {
    const session = await sandbox.login();
    const job = await startUntil(session, 'filtered nap', 'filtered');
    await attach(session, job, BEHIND);
    expectClockUse(await finished(session, job), BEHIND);
  });

  test('outlives an attach, and ends by the new clock', async () => {
    const session = await sandbox.login();
    const job = await startUntil(session, 'filtered hour', 'filtered');
    await attach(session, job, BEHIND);
    expect(job.output()).toBe('filtered\n');
    await attach(session, job, AHEAD);
    expectClockUse(await finished(session, job), AHEAD);
  });
});

test('a filter that allows only what dlopen needs lets a library be opened', async () => {
  await expectFollows(clocks, `load-library ${fixture(sandbox, 'libuse-clock.so')} filtered`);
});

describe('while calls are logged', () => {
  /** Three for the report, and one for each of five deadlines. */
  const WALL_CLOCK_READS = 8;

  beforeAll(() => give(sandbox, 'logdaemon start'));

  async function expectLogged(session: Session, start: number): Promise<void> {
    const job = await startUntil(session, 'filtered', 'filtered');
    await job.send();
    expectClockUse(await finished(session, job), start);
    await eventually(async () =>
      expect(await recordsOf(sandbox, job.pid)).toHaveLength(WALL_CLOCK_READS),
    );
  }

  test('a filtered process on a clock lives, and is logged', async () => {
    await give(sandbox, 'logging none altered');
    await expectLogged(clocks.behind.session, BEHIND);
  });

  test('so does one without a clock', async () => {
    await give(sandbox, 'logging none unaltered');
    await expectLogged(await sandbox.login(), realNow());
  });
});
