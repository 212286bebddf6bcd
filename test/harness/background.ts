import { constants, readFileSync, writeFileSync } from 'node:fs';
import { eventually } from './support';

/** A process that a session runs in the background. */
export class Background {
  private linesRead = 0;

  constructor(
    private readonly session: { run(script: string): Promise<{ status: number }> },
    /** As the sandbox numbers it. */
    readonly pid: number,
    private readonly path: string,
  ) {}

  /** Standard output and standard error so far. */
  output(): string {
    return readFileSync(`${this.path}.out`, 'utf8');
  }

  waitFor(pattern: RegExp, timeoutMs?: number): Promise<RegExpMatchArray> {
    return eventually(() => {
      const match = this.output().match(pattern);
      if (!match) throw new Error(`No ${pattern} in the output:\n${this.output()}`);
      return match;
    }, timeoutMs);
  }

  /** The next line of output that this method has not given yet. */
  async nextLine(): Promise<string> {
    const line = await eventually(() => {
      const complete = this.output().split('\n').slice(0, -1)[this.linesRead];
      if (complete === undefined) throw new Error(`No new line after:\n${this.output()}`);
      return complete;
    });
    this.linesRead++;
    return line;
  }

  /** Sends a line to its input. */
  async send(line = ''): Promise<void> {
    const flag = constants.O_WRONLY | constants.O_NONBLOCK;
    // Opening fails until the process has opened its end.
    await eventually(() => writeFileSync(`${this.path}.in`, `${line}\n`, { flag } as object));
  }

  /** Sends a line and gives the next line of output. */
  async ask(line = ''): Promise<string> {
    await this.send(line);
    return this.nextLine();
  }

  /** Waits for its end and gives the shell's exit status for it. */
  async wait(): Promise<number> {
    return (await this.session.run(`wait ${this.pid}`)).status;
  }

  /** Signals it, and waits for its end. */
  async stop(signal = 'TERM'): Promise<number> {
    await this.session.run(`kill -${signal} ${this.pid}`);
    return this.wait();
  }
}
