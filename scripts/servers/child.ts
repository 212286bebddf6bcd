import { spawn, type ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { AS_NOBODY } from '../confined/support';

/** A program that runs as nobody, with two more pipes at descriptors 3 and 4. */
export class Child {
  readonly process: ChildProcess;
  /** Its exit status, or the name of the signal that ended it. */
  readonly ending: Promise<number | string>;
  /** Standard error so far. */
  log = '';
  private readonly lines: AsyncIterator<string>;

  /** The launcher must become the command, so that the PID stays the same. */
  constructor(command: readonly string[], directory: string, launcher: readonly string[] = []) {
    const [program = '', ...words] = [...launcher, 'setpriv', ...AS_NOBODY, ...command];
    const { PATH, HOURGLASS_HOME } = process.env;
    const child = spawn(program, words, {
      cwd: directory,
      env: { PATH, HOURGLASS_HOME, HOME: directory, TMPDIR: directory, LANG: 'C.UTF-8', TZ: 'UTC' },
      stdio: ['pipe', 'pipe', 'pipe', 'pipe', 'pipe'],
      detached: true,
    });
    this.process = child;
    this.ending = new Promise((resolve) => {
      child.once('exit', (status, signal) => resolve(status ?? String(signal)));
      child.once('error', (error) => resolve(error.message));
    });
    for (const pipe of child.stdio) pipe?.on('error', (error) => (this.log += `${error}\n`));
    child.stderr.on('data', (chunk) => (this.log += chunk));
    this.lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  }

  get pid(): number {
    return this.process.pid ?? NaN;
  }

  async waitForLog(pattern: RegExp): Promise<void> {
    while (!pattern.test(this.log)) {
      const ending = await Promise.race([this.ending, sleep(20)]);
      if (ending !== undefined) throw new Error(`it ended with ${ending}`);
    }
  }

  /** Sends a line and gives the next line of output. */
  async ask(line: string): Promise<string> {
    this.process.stdin?.write(`${line}\n`);
    const { done, value } = await this.lines.next();
    if (done) throw new Error(`no answer, and an end with ${await this.ending}: ${this.log}`);
    return value;
  }

  /** Closes its input, and expects it to end well. */
  async finish(): Promise<void> {
    this.process.stdin?.end();
    const ending = await this.ending;
    if (ending !== 0) throw new Error(`it ended with ${ending}: ${this.log}`);
  }
}
