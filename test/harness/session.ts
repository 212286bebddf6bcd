import { execFileSync, spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Background } from './background';
import { eventually, quote } from './support';

export interface LoginOptions {
  /** A name such as `tester`, `other` or `nobody`. Root unless given. */
  user?: string;
  env?: Record<string, string>;
}

export interface RunOptions {
  input?: string | Buffer;
  timeoutMs?: number;
}

export interface Result {
  stdout: string;
  stderr: string;
  status: number;
}

/** A bash that leads its own session. Commands run in it one at a time, as if typed. */
export class Session {
  /** The shell's PID inside the sandbox, which is also the session's id. */
  pid = 0;
  private readonly shell: ChildProcessWithoutNullStreams;
  private readonly replies: AsyncIterator<string>;
  private readonly ended: Promise<boolean>;
  private queue: Promise<unknown> = Promise.resolve();
  private shellErrors = '';
  private commands = 0;
  private timedOut = false;

  constructor(
    entrance: string[],
    private readonly files: string,
    { user, env }: LoginOptions,
  ) {
    const dropRoot = 'exec setpriv --reuid "$0" --regid "$(id -g "$0")" --init-groups bash --norc';
    const shell = user ? ['sh', '-c', dropRoot, user] : ['bash', '--norc'];
    const name = user ?? 'root';
    // Set only inside, so that a preloaded library does nothing on the host.
    const variables = Object.entries({ USER: name, LOGNAME: name, SHELL: '/bin/bash', ...env });
    const settings = variables.map((pair) => pair.join('='));
    this.shell = spawn('nsenter', [...entrance, 'env', '-i', ...settings, 'setsid', ...shell]);
    this.ended = new Promise((resolve) => this.shell.once('exit', () => resolve(true)));
    this.shell.stdin.on('error', (error) => (this.shellErrors += error.message));
    this.shell.stderr.on('data', (chunk) => (this.shellErrors += chunk));
    this.replies = createInterface(this.shell.stdout)[Symbol.asyncIterator]();
  }

  async enter(directory: string): Promise<void> {
    this.pid = Number(await this.ok(`umask 022; cd ${quote(directory)} && echo $$`));
  }

  /** Runs shell text in the session's own shell, so variables and `cd` last. */
  async run(command: string, { input, timeoutMs = 50_000 }: RunOptions = {}): Promise<Result> {
    const path = join(this.files, String(++this.commands));
    writeFileSync(`${path}.in`, input ?? '');
    const line = `eval ${quote(command)} <${path}.in >${path}.out 2>${path}.err; echo $?`;
    const read = (file: string): string => (existsSync(file) ? readFileSync(file, 'utf8') : '');
    const output = (): Omit<Result, 'status'> => ({
      stdout: read(`${path}.out`),
      stderr: read(`${path}.err`),
    });
    try {
      const status = Number(await this.ask(line, timeoutMs));
      return { ...output(), status };
    } catch (error) {
      const { stdout, stderr } = output();
      throw new Error(`${command}: ${(error as Error).message}\n${stdout}${stderr}`);
    }
  }

  /** Runs a command that must succeed, and gives its trimmed output. */
  async ok(command: string, options?: RunOptions): Promise<string> {
    const { stdout, stderr, status } = await this.run(command, options);
    if (status !== 0) throw new Error(`${command}: exit status ${status}\n${stdout}${stderr}`);
    return stdout.trim();
  }

  async json<T = ReturnType<typeof JSON.parse>>(command: string): Promise<T> {
    return JSON.parse(await this.ok(command));
  }

  /** Starts one simple command in the background, with an input that stays open. */
  async start(command: string): Promise<Background> {
    const path = join(this.files, String(++this.commands));
    execFileSync('mkfifo', ['--mode=666', `${path}.in`]);
    writeFileSync(`${path}.out`, '');
    chmodSync(`${path}.out`, 0o666);
    const pid = await this.ok(`${command} <>${path}.in >>${path}.out 2>&1 & echo $!`);
    return new Background(this, Number(pid), path);
  }

  /** Ends the shell. What it started in the background runs on. */
  async logout(): Promise<void> {
    this.shell.stdin.end();
    // A shell that is stuck in a command ends only with its sandbox.
    if (this.timedOut) return;
    await eventually(async () => {
      this.continueNsenter();
      const hasEnded = await Promise.race([this.ended, sleep(100, false)]);
      if (!hasEnded) throw new Error(`the shell ${this.pid} did not end. ${this.shellErrors}`);
    });
  }

  /** For a sandbox that is closing, which cannot until nsenter has reaped the shell. */
  abandon(): void {
    this.continueNsenter();
    this.shell.stdin.destroy();
  }

  /** nsenter stops itself whenever the shell stops, and stays so when the shell goes on. */
  private continueNsenter(): void {
    this.shell.kill('SIGCONT');
  }

  private ask(line: string, timeoutMs: number): Promise<string> {
    const reply = this.queue.then(async () => {
      this.shell.stdin.write(`${line}\n`);
      const { done, value } = await this.replies.next();
      if (done) throw new Error(`the session's shell ended. ${this.shellErrors}`);
      return value;
    });
    this.queue = reply.catch(() => undefined);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.timedOut = true;
        reject(new Error(`no end in ${timeoutMs} ms`));
      }, timeoutMs);
      reply.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}
