/** How an operation changes clocks: it hands in a planner. */

import type { ClockBook } from '../clocks/book';
import { NoRoom } from '../clocks/quota';
import type { Plan, Situation } from '../plans/plan';
import type { State } from '../store/state';
import type { Observer } from './observer';
import { requireRunning, type Running } from './running';

/** A plan that has been carried out, with the PIDs that it put on another clock. */
export type Made<Planned extends Plan> = Planned & { readonly moved: ReadonlySet<number> };

export class Changes {
  constructor(
    private readonly state: Pick<State, 'book' | 'flush'>,
    private readonly observer: Pick<Observer, 'situation' | 'listedSituation' | 'listProcesses'>,
    private readonly running: () => Pick<Running, 'committer' | 'upkeep'> | undefined,
  ) {}

  /** Refused while disabled. A planner that looks at sessions or parents needs `listFirst`. */
  async make<Planned extends Plan>(
    planner: (situation: Situation) => Planned,
    { listFirst = false } = {},
  ): Promise<Made<Planned>> {
    const { committer } = requireRunning(this.running());
    return committer.changingTime(async () => {
      const plan = await this.plan(planner, listFirst);
      return { ...plan, moved: await committer.commit(plan, { listed: listFirst }) };
    });
  }

  /** For a setting, which can be changed while HourGlass is disabled too. */
  async set(planner: (book: ClockBook) => Plan): Promise<void> {
    const plan = planner(this.state.book);
    this.state.book = plan.book;
    this.state.flush();
    if (plan.revision) await this.running()?.committer.commit(plan);
  }

  /** Frees the clocks that no process can read any more. */
  async sweep(): Promise<void> {
    await this.running()?.upkeep.sweep();
  }

  private async plan<Planned extends Plan>(
    planner: (situation: Situation) => Planned,
    listFirst: boolean,
  ): Promise<Planned> {
    try {
      return planner(listFirst ? this.observer.listedSituation() : this.observer.situation());
    } catch (error) {
      if (!(error instanceof NoRoom)) throw error;
      this.observer.listProcesses();
      await this.sweep();
      return planner(this.observer.situation());
    }
  }
}
