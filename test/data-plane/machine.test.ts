import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { checkout } from '../harness';
import { FUTURE, expectSince } from '../session/support';

const SCRIPT = 'test/data-plane/machine-changes';
const HOUR = 3600;

describe.each([
  { kernel: '6.12', append: 'lsm=lockdown,capability,yama', execHook: 'tracepoint' },
  { kernel: 'latest', append: '', execHook: 'lsm' },
])('Linux $kernel $append', ({ kernel, append, execHook }) => {
  const notes = new Map<string, string>();

  beforeAll(async () => {
    const options = ['--append', `hourglass.machine-changes maxcpus=1 ${append}`, '--add', SCRIPT];
    const command = [kernel, ...options, '--timeout', '240', '--', SCRIPT, String(FUTURE)];
    const { stdout } = await promisify(execFile)('scripts/vm', command, { cwd: checkout });
    for (const [, name, value] of stdout.matchAll(/^([a-z, ]+): (.*)$/gm)) notes.set(name!, value!);
  }, 360_000);

  function noted(name: string) {
    expect([...notes.keys()]).toContain(name);
    return JSON.parse(notes.get(name)!);
  }

  test('a daemon in a PID namespace governs that and those below it', () => {
    expect([noted('inside'), noted('inside, namespace below')]).toEqual([FUTURE, FUTURE]);
  });

  test('it neither changes, signals nor records a process outside', () => {
    for (const name of ['new', 'running', 'other namespace']) {
      expectSince(noted(`outside, ${name}`), noted('real'));
    }
    expectSince(noted('outside, raw').seconds, noted('real'));
    expect(notes.get('outside, signals')).not.toMatch(/SIGSTOP|SIGCONT/);
    expect(notes.get('outside, stopped')).toBe('T');
    const programs = noted('who').processes.map(({ program }: { program: string }) => program);
    expect(programs).toContain('hourglass-gate');
    for (const outsider of ['init', 'cat', 'unshare']) expect(programs).not.toContain(outsider);
  });

  test.each(['a new cpu', 'one cpu', 'cpu back'])(
    'programs start on their clock with %s',
    (name) => {
      expect([noted('cpus at boot'), noted('status').gate.execHook]).toEqual([1, execHook]);
      expect(noted(name)).toMatchObject({ right: 30, wrong: 0, failed: 0 });
    },
  );

  test('a step of the real clock moves running clocks and leaves frozen ones', () => {
    expectSince(noted('running, before the step'), noted('real') + HOUR);
    expectSince(noted('running, after the step'), noted('real') + 25 * HOUR);
    expect(noted('frozen, after the step')).toBe(FUTURE);
    expect(noted('wait, after the step').result).toBe('timeout');
    expect(noted('status').health).toMatchObject({ gateRestarts: 0, disagreements: 0 });
  });
});
