import { requireProgram, useSandbox, type Session } from '../harness';
import { finished, startUntil } from '../runtime/support';
import { compileJava, longWaits } from './programs';

const sandbox = useSandbox();

const SECONDS = 3600;
const WARP = 'warp 5000';

let javaClasses: Promise<string> | undefined;

async function login(needs: string): Promise<Session> {
  if (needs === 'javac') await (javaClasses ??= sandbox.ok(compileJava(sandbox.checkout)));
  return sandbox.login();
}

function expectWholeWait(output: string): void {
  expect(output).toMatch(/^ready\n[\d.E]+\n$/);
  expect(Number(output.split('\n')[1])).toBeGreaterThanOrEqual(SECONDS);
}

describe.each(longWaits(SECONDS))(
  'an hour in %s passes quickly, and wholly',
  (_, needs, command) => {
    const it = requireProgram(needs);

    it('on a warped clock', async () => {
      const session = await login(needs);
      const job = await session.start(`hourglass run 2035-01-01 ${WARP} -- ${command}`);
      expectWholeWait(await finished(session, job));
    });

    it('after an attach in mid-wait', async () => {
      const session = await login(needs);
      const job = await startUntil(session, command, 'ready');
      await session.ok(`hourglass attach ${WARP} --pid ${job.pid} --tree`);
      expectWholeWait(await finished(session, job));
    });
  },
);
