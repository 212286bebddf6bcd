import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { built, unprivileged, useScratch } from './support';

const RUNS = 20_000;
const scratch = useScratch();

function makeSeeds(): string {
  const corpus = scratch.path('corpus');
  mkdirSync(corpus);
  chmodSync(corpus, 0o777);
  for (const bits of [32, 64]) {
    const seed = join(corpus, `seed-${bits}`);
    execFileSync('gcc', [
      ...[`-m${bits}`, `-Wa,--defsym,I386=${Number(bits === 32)}`, '-nostdlib', '-static'],
      ...['-Wl,--nmagic,--eh-frame-hdr,--build-id=none', '-o', seed],
      join(__dirname, 'fuzz/seed.s'),
    ]);
    execFileSync('strip', ['-R', '.eh_frame*', '-o', `${seed}-stripped`, seed], { stdio: 'pipe' });
  }
  return corpus;
}

test('the scanner keeps its promises on mutated files', () => {
  const { status, stderr } = spawnSync(
    scratch.copy(built('fuzzers/scan')),
    [
      '-seed=1',
      `-runs=${RUNS}`,
      '-timeout=10',
      '-verbosity=0',
      '-print_final_stats=1',
      makeSeeds(),
    ],
    { ...unprivileged, cwd: scratch.path('.'), encoding: 'utf8' },
  );
  expect(stderr).toContain(`number_of_executed_units: ${RUNS}`);
  expect(status).toBe(0);
});
