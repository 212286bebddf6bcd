import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { checkout } from '../harness';

/** Runs the lint rule on a made-up project, in which each file is one line. */
function lint(files: Record<string, string>): { status: number; errors: string[] } {
  const folder = mkdtempSync(join(tmpdir(), 'hourglass-layers-'));
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    const { status, stdout } = spawnSync(
      join(checkout, 'node_modules/.bin/depcruise'),
      ['--config', join(checkout, '.dependency-cruiser.js'), ...Object.keys(files)],
      { cwd: folder, encoding: 'utf8', env: { ...process.env, NO_COLOR: '1' } },
    );
    return {
      status,
      errors: [...stdout.matchAll(/error (\S+: \S+)/g)].map(([, error]) => error).sort(),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const SOUND = {
  'daemon/control/a.ts': "import '../plans/b'; import '../host/c';",
  'daemon/plans/b.ts': "import '../../shared/clock';",
  'daemon/host/c.ts': "import 'node:fs';",
  'shared/clock.ts': "import 'node:path';",
};

test('imports that point down pass the lint rule', () => {
  expect(lint(SOUND)).toEqual({ status: 0, errors: [] });
});

test('each kind of tangle fails it', () => {
  const { status, errors } = lint({
    ...SOUND,
    'daemon/store/one.ts': "import type { Two } from './two'; export type One = Two[];",
    'daemon/store/two.ts': "export type Two = 2; void import('./one');",
    'daemon/plans/up.ts': "import '../host/c';",
    'daemon/kernel/sideways.ts': "import '../logs/peer';",
    'daemon/logs/peer.ts': '',
    'daemon/clocks/reads.ts': "import 'node:fs';",
    'daemon/operations/reaches.ts': "import '../control/a';",
    'daemon/stray.ts': "import './host/c';",
    'cli/main.ts': "import '../daemon/host/c';",
  });
  expect(status).not.toBe(0);
  expect(errors).toEqual([
    'layers: daemon/kernel/sideways.ts',
    'layers: daemon/plans/up.ts',
    'no-circle: daemon/store/one.ts',
    'no-layer: daemon/stray.ts',
    'pure: daemon/clocks/reads.ts',
    'services: daemon/operations/reaches.ts',
    'top-level: cli/main.ts',
  ]);
});
