/**
 * The work that follows a second after any news. Only news starts the timer, so an idle daemon
 * sleeps.
 */

import { isFrom, type CgroupOrigin } from '../clocks/clock';
import { cgroupAt } from '../host/cgroups';
import { giveBackWhenQuiet } from '../host/memory';
import type { DataPlane } from '../kernel/types';
import type { Logs } from '../logs/logs';
import { unusedClocks } from '../plans/sweep';
import { hasUnrewrittenCode } from '../processes/process';
import type { State } from '../store/state';
import type { CallCounter } from './call-counter';
import type { Committer } from './committer';
import { keepPins } from './pins';
import type { Tracker } from './tracker';

const DELAY_MS = 1000;

interface Parts {
  readonly state: Pick<State, 'book' | 'pins'>;
  readonly plane: Pick<DataPlane, 'watchCallsIf' | 'pins'>;
  readonly calls: Pick<CallCounter, 'estimate'>;
  readonly tracker: Tracker;
  readonly committer: Pick<Committer, 'commit'>;
  readonly logs: Pick<Logs, 'recordNotice'>;
  readonly inTurn: (task: () => Promise<void>) => void;
}

function cgroupExists({ path, inode }: CgroupOrigin): boolean {
  return cgroupAt(path)?.inode === inode;
}

export class Upkeep {
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: Parts) {}

  schedule(): void {
    this.timer ??= setTimeout(() => this.parts.inTurn(() => this.run()), DELAY_MS);
  }

  /** Frees the clocks that no process can read any more. */
  async sweep(): Promise<void> {
    const { state, tracker, committer, logs } = this.parts;
    const situation = { book: state.book, table: tracker.table };
    if (unusedClocks(situation, cgroupExists).length === 0) return;
    // The table may lag.
    tracker.list();
    const unused = unusedClocks(situation, cgroupExists);
    for (const { origin } of unused.filter((clock) => isFrom('cgroup', clock))) {
      logs.recordNotice(`The cgroup ${origin.path} has gone, and its clock with it.`);
    }
    if (unused.length === 0) return;
    await committer.commit({ book: state.book.withoutClocks(unused.map(({ id }) => id)) });
  }

  private async run(): Promise<void> {
    const { state, plane, tracker, calls } = this.parts;
    this.timer = undefined;
    tracker.catchUpOnLosses();
    tracker.catchUpOnSkips();
    await plane.watchCallsIf(tracker.table.all().some(hasUnrewrittenCode));
    calls.estimate();
    keepPins(state, plane);
    tracker.save();
    await this.sweep();
    giveBackWhenQuiet();
  }
}
