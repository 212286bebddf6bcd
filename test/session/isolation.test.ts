import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { checkout, useSandbox } from '../harness';
import { FUTURE, PAST, expectReal, wallClocks } from './support';

describe('sessions', () => {
  const sandbox = useSandbox();

  test('two hold different clocks at once, and a third has the real time', async () => {
    const first = await sandbox.login();
    const second = await sandbox.login({ user: 'tester' });
    const third = await sandbox.login();
    await first.ok(`hourglass setdate absolute @${FUTURE}`);
    await second.ok(`hourglass setdate absolute @${PAST}`);

    for (const read of ['date +%s', 'echo $EPOCHSECONDS']) {
      expect(await first.ok(read)).toBe(String(FUTURE));
      expect(await second.ok(read)).toBe(String(PAST));
      expectReal(await third.ok(read));
    }
    await first.ok('hourglass setdate original');
    expect(await second.ok('date +%s')).toBe(String(PAST));
  });
});

describe('a rule for every process', () => {
  const sandbox = useSandbox({ hgconfig: `* * * * * act @${FUTURE} always\n` });

  test('neither touches nor signals a process outside the namespace', async () => {
    // With its signals blocked, any that it is sent stays pending for us to see.
    const program = `${checkout}/build/fixtures/read-clocks`;
    const outsider = spawn('env', ['--block-signal', program, 'follow']);
    try {
      expect(await sandbox.ok('date +%s')).toBe(String(FUTURE));
      await sandbox.ok(`hourglass config reevaluate && hourglass setdate @${PAST}`);
      outsider.stdin.write('\n');
      wallClocks(String(await once(outsider.stdout, 'data'))).forEach(expectReal);
      wallClocks(execFileSync(program, { encoding: 'utf8' })).forEach(expectReal);

      const proc = (name: string) => readFileSync(`/proc/${outsider.pid}/${name}`, 'utf8');
      expect(proc('status')).toMatch(/SigPnd:\s+0+\nShdPnd:\s+0+\n/);
      const copiedVdsoKb = proc('smaps').match(/\[vdso\][^]*?Anonymous: +(\d+)/)?.[1];
      expect(copiedVdsoKb).toBe('0');
    } finally {
      outsider.kill('SIGKILL');
    }
  });
});
