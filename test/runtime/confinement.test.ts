import { spawnSync } from 'node:child_process';
import { checkout, requires, useSandbox } from '../harness';
import { expectFollows, fixture, useClocks } from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

const whereKernelHas = (restriction: string) =>
  requires(
    spawnSync(`${checkout}/build/fixtures/confine`, [restriction]).status === 0,
    `this kernel lacks ${restriction}`,
  );

describe.each([
  { restriction: 'mdwe', title: 'PR_SET_MDWE' },
  { restriction: 'mdwe-filter', title: 'a filter like MemoryDenyWriteExecute' },
])('under $title', ({ restriction }) => {
  const it = whereKernelHas(restriction);
  const confined = (program: string) => `confine ${restriction} ${fixture(sandbox, program)}`;

  it.each(['use-clock', 'use-clock-static'])('%s follows the clock', async (program) => {
    await expectFollows(clocks, confined(program));
  });

  it('so does a library that is opened later', async () => {
    await expectFollows(
      clocks,
      `${confined('load-library')} ${fixture(sandbox, 'libuse-clock.so')}`,
    );
  });
});

test.each(['use-clock', 'use-clock-static'])(
  '%s follows the clock in a chroot that holds only it and its libraries',
  async (program) => {
    const path = fixture(sandbox, program);
    const libraries = `$(ldd ${path} | grep -o '/[^ ]*')`;
    await sandbox.ok(`mkdir ${program} && cp ${path} ${program}/program`);
    await sandbox.ok(`for file in ${libraries}; do install -D $file ${program}$file; done`);
    await expectFollows(clocks, `chroot ${program} /program`);
  },
);

test('a program follows the clock with a read-only root, and no sight of HOURGLASS_HOME', async () => {
  const mounts = 'mount -t tmpfs none "$HOURGLASS_HOME" && mount -o remount,bind,ro /';
  await expectFollows(clocks, `unshare --mount sh -c '${mounts} && exec use-clock'`);
});

describe('a static program that can open no file follows the clock', () => {
  whereKernelHas('landlock')('under Landlock', async () => {
    await expectFollows(clocks, `confine landlock ${fixture(sandbox, 'use-clock-static')}`);
  });

  test('under a limit of no descriptors', async () => {
    await expectFollows(clocks, 'prlimit --nofile=0: use-clock-static');
  });
});
