import { useSandbox } from '../harness';
import { BEHIND } from '../waits/support';
import { attach, finished, limited, startUntil, useClocks } from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

const CALLS = [
  'read',
  'sem_timedwait',
  'pthread_cond_timedwait',
  'clock_nanosleep',
  'mq_timedreceive',
];
const ALL_CANCELLED = ['ready', ...CALLS.map((call) => `${call}: cancelled, cleaned up`)].join(
  '\n',
);

describe.each([
  'cancel-destructors',
  'cancel-destructors-static',
  'cancel-handlers-musl',
  'cancel-handlers-musl-dynamic',
])('a cancelled thread of %s cleans up', (program) => {
  test('when it started on a clock', async () => {
    expect(await clocks.behind.session.ok(limited(program))).toBe(ALL_CANCELLED);
  });

  test('when a clock was attached before the wait', async () => {
    const session = await sandbox.login();
    const job = await startUntil(session, program, 'ready');
    await attach(session, job, BEHIND);
    await job.send();
    expect((await finished(session, job)).trim()).toBe(ALL_CANCELLED);
  });
});
