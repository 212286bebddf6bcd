/** What is done at the start and at the end of every turn. */
export interface TurnKeeper {
  beginTurn(): Promise<void>;
  endTurn(): void;
}

/** Runs tasks one at a time, taking users in turn so that a busy one cannot starve the rest. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();
  private readonly lastByUser = new Map<number, Promise<unknown>>();

  constructor(private readonly keeper: () => TurnKeeper | undefined) {}

  run<T>(task: () => T | Promise<T>): Promise<T> {
    const result = this.last.then(async () => {
      await this.keeper()?.beginTurn();
      try {
        return await task();
      } finally {
        this.keeper()?.endTurn();
      }
    });
    this.last = result.then(forget, forget);
    return result;
  }

  /** A user's next task joins the queue only when their previous one is done. */
  runFor<T>(uid: number, task: () => T | Promise<T>): Promise<T> {
    const result = (this.lastByUser.get(uid) ?? Promise.resolve()).then(() => this.run(task));
    const done = (): void => {
      if (this.lastByUser.get(uid) === finished) this.lastByUser.delete(uid);
    };
    const finished = result.then(done, done);
    this.lastByUser.set(uid, finished);
    return result;
  }
}

function forget(): void {}
