import { quote, requireProgram, useSandbox, type Session } from '../harness';
import { finished, startUntil } from '../runtime/support';

const sandbox = useSandbox();

const SECONDS = 3600;
const WARP = 'warp 5000';

const inShell = (wait: string): string =>
  `bash -c ${quote(`start=$EPOCHREALTIME; echo ready; ${wait}
    echo $(( (\${EPOCHREALTIME/./} - \${start/./}) / 1000000 ))`)}`;

const inPython = (wait: string): string =>
  `python3 -uc ${quote(`import asyncio, select, threading, time
start = time.monotonic(); print('ready'); ${wait}; print(time.monotonic() - start)`)}`;

const PERL = `use Time::HiRes 'time'; $| = 1; $start = time;
  $SIG{ALRM} = sub { print time - $start, "\\n"; exit }; alarm ${SECONDS}; print "ready\\n"; <STDIN>`;

// Node counts from the start of its loop's turn, in whole milliseconds.
const NODE = `const start = performance.now();
  setImmediate(() => setTimeout(() => console.log((performance.now() - start + 1) / 1000), ${SECONDS}000));
  console.log('ready')`;

/** Each says "ready", waits, and prints how many seconds that took by its own clock. */
const PROGRAMS: [name: string, needs: string, command: () => string][] = [
  ['sleep', 'sleep', () => inShell(`sleep ${SECONDS}`)],
  ['timeout', 'timeout', () => inShell(`timeout ${SECONDS} sleep infinity`)],
  ["bash's read", 'bash', () => inShell(`read -t ${SECONDS}`)],
  ["Perl's alarm", 'perl', () => `perl -e ${quote(PERL)}`],
  ["Python's threading", 'python3', () => inPython(`threading.Event().wait(${SECONDS})`)],
  ["Python's asyncio", 'python3', () => inPython(`asyncio.run(asyncio.sleep(${SECONDS}))`)],
  ['Node', 'node', () => `node -e ${quote(NODE)}`],
  ['Go', 'go', () => `long-wait-go ${SECONDS}`],
  [
    'Java',
    'javac',
    () => `java -XX:-UsePerfData -cp ${sandbox.directory}/classes LongWait ${SECONDS}`,
  ],
];

let javaClasses: Promise<string> | undefined;

async function login(needs: string): Promise<Session> {
  const source = `${sandbox.checkout}/test/fixtures/LongWait.java`;
  if (needs === 'javac') await (javaClasses ??= sandbox.ok(`javac -d classes ${source}`));
  return sandbox.login();
}

function expectWholeWait(output: string): void {
  expect(output).toMatch(/^ready\n[\d.E]+\n$/);
  expect(Number(output.split('\n')[1])).toBeGreaterThanOrEqual(SECONDS);
}

describe.each(PROGRAMS)('an hour in %s passes quickly, and wholly', (_, needs, command) => {
  const it = requireProgram(needs);

  it('on a warped clock', async () => {
    const session = await login(needs);
    const job = await session.start(`hourglass run 2035-01-01 ${WARP} -- ${command()}`);
    expectWholeWait(await finished(session, job));
  });

  it('after an attach in mid-wait', async () => {
    const session = await login(needs);
    const job = await startUntil(session, command(), 'ready');
    await session.ok(`hourglass attach ${WARP} --pid ${job.pid} --tree`);
    expectWholeWait(await finished(session, job));
  });
});
