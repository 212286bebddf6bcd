import { existsSync } from 'node:fs';
import { Sandbox, testUsers, useSandbox } from '.';

const sandbox = useSandbox({ enabled: false });

test('a session leads itself, keeps its state and reports each stream', async () => {
  const session = await sandbox.login();
  expect(await session.ok('ps -o sid= -p $$')).toBe(String(session.pid));
  await session.ok("word='it'\\''s'");
  expect(await session.run('echo $word; cat >&2; (exit 3)', { input: 'in' })).toEqual({
    stdout: "it's\n",
    stderr: 'in',
    status: 3,
  });
});

test('another user reaches the build, and talks to a background process', async () => {
  const session = await sandbox.login({ user: 'tester' });
  expect(await session.ok('node -p "process.getuid()"')).toBe(String(testUsers.tester));
  const reader = await session.start('read-clocks-static follow');
  expect(JSON.parse(await reader.ask()).time).toBeCloseTo(Date.now() / 1000, -2);
  expect(await reader.stop()).toBe(143);
});

test('closing a sandbox ends a command that hangs, and leaves no files', async () => {
  const brief = await Sandbox.start({ enabled: false });
  await expect(brief.run('sleep 600', { timeoutMs: 50 })).rejects.toThrow('no end in 50 ms');
  await brief.close();
  expect(existsSync(brief.home)).toBe(false);
});

test('a session whose shell was stopped for a moment can still log out', async () => {
  const output = await sandbox.ok('(sleep 0.2; kill -CONT $$) & kill -STOP $$; echo continued');
  expect(output).toBe('continued');
});
