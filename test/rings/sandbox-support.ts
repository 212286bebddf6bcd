/** What the tests of io_uring share in a sandbox. */

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { checkout, requires, type Background, type Session } from '../harness';
import { faultIn } from './support';

const trial = spawnSync(join(checkout, 'build/fixtures/ring-request'), ['monotonic', 'plain']);

export const withRings: jest.It = requires(
  !String(trial.stderr).startsWith('io_uring_setup'),
  'this host offers no io_uring',
);

export async function faultOf(
  session: Session,
  job: Background,
): Promise<string | null | undefined> {
  return faultIn(await session.json('hourglass who all --json'), job.pid);
}
