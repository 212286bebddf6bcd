/** Carries out a program's write to its clock, and logs it. */

import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import { realNowNs } from '../host/real-time';
import type { WriteLog } from '../logs/write-log';
import { movesClock, planWrite, requireWritable } from '../plans/clock-writes';
import type { ClockWrite } from '../processes/events';
import type { State } from '../store/state';
import type { Committer } from './committer';
import type { Follower } from './follower';
import type { Turns } from './turns';

interface Parts {
  readonly state: Readonly<Pick<State, 'book'>>;
  readonly turns: Turns;
  readonly follower: Pick<Follower, 'table' | 'logFault'>;
  readonly log: WriteLog;
  /** None once HourGlass is disabled. */
  readonly committer: () => Committer | undefined;
}

export class ClockWriter {
  constructor(private readonly parts: Parts) {}

  /** True when the write is permitted, and in force. */
  async serve(write: ClockWrite): Promise<boolean> {
    const { state, turns, follower, log } = this.parts;
    const { pid, uid } = write.caller;
    const program = quoted(follower.table.get(pid)?.program ?? '');
    try {
      if (!movesClock(write)) requireWritable(state.book, write);
      else if (!(await turns.runFor(uid, () => this.move(write)))) return false;
      log.record(write, program);
      return true;
    } catch (error) {
      if (error instanceof Refusal) log.record(write, program, error);
      else follower.logFault((error as Error).stack ?? String(error));
      return false;
    }
  }

  private async move(write: ClockWrite): Promise<boolean> {
    const committer = this.parts.committer();
    await committer?.changingTime(() =>
      committer.commit(planWrite(this.parts.state.book, write, realNowNs())),
    );
    return committer !== undefined;
  }
}
