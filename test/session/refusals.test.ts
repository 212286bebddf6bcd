import { useSandbox, type Result } from '../harness';
import { FUTURE, expectReal } from './support';

function expectRefusal({ status, stderr }: Result, cause: RegExp, mend: RegExp) {
  expect(status).not.toBe(0);
  expect(stderr).toMatch(cause);
  expect(stderr).toMatch(mend);
  expect(stderr).not.toMatch(/^\s+at /m);
}

describe('a bad date', () => {
  const sandbox = useSandbox();

  test.each([
    ['2031-02-30', /February/, /28/],
    ['01/01/38', /38/, /2038/],
    ['12/31/69', /69/, /2069/],
    ['delta 8000 years', /range|after|past/i, /9999/],
    ['delta -70 years', /range|before/i, /1970/],
  ])('setdate %s is refused, and leaves the clock as it was', async (words, cause, mend) => {
    const session = await sandbox.login();
    await session.ok(`hourglass setdate absolute @${FUTURE}`);
    expectRefusal(await session.run(`hourglass setdate ${words}`), cause, mend);
    expect(await session.ok('date +%s')).toBe(String(FUTURE));
  });
});

describe('a machine that is not ready', () => {
  const sandbox = useSandbox({ enabled: false }, 'each');

  async function expectNoClocks() {
    const session = await sandbox.login();
    const result = await session.run('hourglass setdate 2035-01-01');
    expectRefusal(result, /not (enabled|running)/, /hourglass enable/);
    expectReal(await session.ok('date +%s'));
  }

  test('setdate needs HourGlass enabled, whether or not the daemon runs', async () => {
    await expectNoClocks();
    await sandbox.ok('hourglass startup');
    await expectNoClocks();
  });

  test('enable needs root', async () => {
    const session = await sandbox.login({ user: 'tester' });
    expectRefusal(await session.run('hourglass enable'), /root/, /sudo/);
    await expectNoClocks();
  });

  test('enable needs BTF', async () => {
    await sandbox.ok('mount -t tmpfs none /sys/kernel/btf');
    expectRefusal(await sandbox.run('hourglass enable'), /BTF/, /CONFIG_DEBUG_INFO_BTF/);
    await expectNoClocks();
  });

  test('enable needs an x86-64 CPU', async () => {
    expectRefusal(await sandbox.run('setarch i686 hourglass enable'), /i686/, /x86-64/);
    await expectNoClocks();
  });
});
