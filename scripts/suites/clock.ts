/** Runs jobs on one clock, in shells that are kept, since giving a shell its clock is slow. */

import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { Session, type Result } from '../../test/harness/session';
import { isAbout, realSeconds } from '../common/seconds';
import { scratchDirectory } from '../confined/support';
import { type Job, TIMED_OUT } from './suite';

const RUN_CASE = resolve('scripts/suites/run-case');
/** run-case's own limit is on the clock under test, so one that is not stands behind it. */
const GRACE_SECONDS = 10;

export class Clock {
  private readonly idleShells: Session[] = [];

  /** Without a date, its jobs have no clock at all. */
  constructor(
    readonly name: string,
    private readonly dateSeconds?: number,
  ) {}

  async run(job: Job): Promise<Result> {
    const shell = this.idleShells.pop() ?? (await this.openShell());
    const scratch = scratchDirectory();
    const command = `cd ${job.directory ?? scratch} && HOME=${scratch} TMPDIR=${scratch} \
      unshare --ipc --mount ${RUN_CASE} ${job.limitSeconds} ${job.command}`;
    let result: Result;
    try {
      result = await shell.run(command, { timeoutMs: (job.limitSeconds + GRACE_SECONDS) * 1000 });
    } catch (error) {
      return { status: TIMED_OUT, stdout: (error as Error).message, stderr: '' };
    }
    rmSync(scratch, { recursive: true, force: true });
    this.idleShells.push(shell);
    const startSeconds = Number(result.stdout.match(/^started at (\d+)/)?.[1]);
    if (isAbout(startSeconds, this.dateSeconds ?? realSeconds())) return result;
    const output = result.stdout + result.stderr;
    throw new Error(`${job.name} did not start on the clock "${this.name}":\n${output}`);
  }

  private async openShell(): Promise<Session> {
    const { PATH = '', HOURGLASS_HOME = '' } = process.env;
    const shell = new Session([], scratchDirectory(), { env: { PATH, HOURGLASS_HOME, TZ: 'UTC' } });
    if (this.dateSeconds) await shell.ok(`hourglass setdate @${this.dateSeconds}`);
    return shell;
  }
}
