import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { Session, type LoginOptions } from './session';
import { checkout } from './support';

export interface SandboxOptions {
  /** Run `hourglass enable`. True unless given. */
  enabled?: boolean;
  /** Contents of the default rules file. */
  hgconfig?: string | Buffer;
  /** Added to the environment of the daemon and of every session. */
  env?: Record<string, string>;
}

/** Accounts that exist only inside a sandbox, each with a group of the same name and number. */
export const testUsers = { tester: 61001, other: 61002 };

/** A PID namespace with its own HOURGLASS_HOME. Nothing started in it outlives it. */
export class Sandbox {
  private root = '';
  private init?: ChildProcess;
  private env: Record<string, string> = {};
  private sessions: Session[] = [];

  static async start(options: SandboxOptions = {}): Promise<Sandbox> {
    const sandbox = new Sandbox();
    await sandbox.open(options);
    return sandbox;
  }

  /** HOURGLASS_HOME. This path and `directory` are the same inside and outside. */
  get home(): string {
    return join(this.root, 'home');
  }

  /** Where sessions start. Every user may write there. */
  get directory(): string {
    return join(this.root, 'work');
  }

  /** The checkout as every user can reach it, from inside only. */
  get checkout(): string {
    return join(this.root, 'checkout');
  }

  /** The arguments of `nsenter` that lead into the sandbox. */
  get entrance(): string[] {
    const namespaces = `/proc/${this.init?.pid}/ns`;
    return [`--pid=${namespaces}/pid_for_children`, `--mount=${namespaces}/mnt`];
  }

  async open({ enabled = true, hgconfig, env }: SandboxOptions): Promise<void> {
    if (process.getuid?.() !== 0) throw new Error('Cannot run: a sandbox needs root; use sudo');
    this.layOutFiles();
    if (hgconfig !== undefined) this.write(join(this.home, 'hgconfig'), hgconfig);
    const own = [
      `${this.checkout}/build/bin`,
      `${this.checkout}/build/fixtures`,
      `${this.root}/bin`,
    ];
    this.env = {
      PATH: [...own, '/usr/sbin:/usr/bin:/sbin:/bin'].join(':'),
      HOURGLASS_HOME: this.home,
      HOME: this.directory,
      LANG: 'C.UTF-8',
      TZ: 'UTC',
      ...env,
    };
    try {
      await this.startInit();
      if (enabled) await this.ok('hourglass enable');
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /** Opens a login session: a bash that leads a new session and keeps its state. */
  async login(options: LoginOptions = {}): Promise<Session> {
    const files = fs.mkdtempSync(join(this.root, 'session-'));
    fs.chmodSync(files, 0o777);
    const session = new Session(this.entrance, files, {
      ...options,
      env: { ...this.env, ...options.env },
    });
    this.sessions.push(session);
    await session.enter(this.directory);
    return session;
  }

  /** As `Session.run`, in a new root session that ends with the command. */
  run(...args: Parameters<Session['run']>): ReturnType<Session['run']> {
    return this.briefly((session) => session.run(...args));
  }

  /** As `Session.ok`, in a new root session that ends with the command. */
  ok(...args: Parameters<Session['ok']>): ReturnType<Session['ok']> {
    return this.briefly((session) => session.ok(...args));
  }

  /** Writes a file, relative to `directory`, and gives its path. */
  write(name: string, contents: string | Buffer, mode = 0o644): string {
    const path = resolve(this.directory, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, contents);
    fs.chmodSync(path, mode);
    return path;
  }

  read(name: string): string {
    return fs.readFileSync(resolve(this.directory, name), 'utf8');
  }

  async close(): Promise<void> {
    const init = this.init;
    this.init = undefined;
    for (const session of this.sessions.splice(0)) session.abandon();
    if (init?.exitCode === null && init.signalCode === null) {
      init.stdin?.end();
      await once(init, 'exit');
    }
    if (this.root) fs.rmSync(this.root, { recursive: true, force: true });
  }

  /** Lends a new session, and logs out of it afterwards. */
  async briefly<T>(use: (session: Session) => Promise<T>, options?: LoginOptions): Promise<T> {
    const session = await this.login(options);
    try {
      return await use(session);
    } finally {
      await session.logout();
    }
  }

  private layOutFiles(): void {
    this.root = fs.mkdtempSync(join(tmpdir(), 'hg-test-'));
    for (const name of ['.', 'home', 'work', 'checkout', 'bin']) {
      fs.mkdirSync(join(this.root, name), { recursive: true });
      fs.chmodSync(join(this.root, name), name === 'work' ? 0o1777 : 0o755);
    }
    this.write('../bin/node', '');
    let passwd = fs.readFileSync('/etc/passwd', 'utf8');
    let group = fs.readFileSync('/etc/group', 'utf8');
    for (const [name, id] of Object.entries(testUsers)) {
      passwd += `${name}:*:${id}:${id}::${this.directory}:/bin/bash\n`;
      group += `${name}:*:${id}:\n`;
    }
    this.write('../passwd', passwd);
    this.write('../group', group);
  }

  private async startInit(): Promise<void> {
    const namespaces = ['--pid', '--fork', '--mount-proc', '--kill-child'];
    const command = [
      'bash',
      join(checkout, 'test/harness/init'),
      this.root,
      checkout,
      process.execPath,
    ];
    const init = spawn('unshare', [...namespaces, ...command], { env: this.env, detached: true });
    this.init = init;
    let errors = '';
    init.stderr.on('data', (chunk) => (errors += chunk));
    await new Promise((ready, fail) => {
      init.stdout.once('data', ready);
      init.once('error', fail);
      init.once('close', () => fail(new Error(`Cannot run: no PID namespace: ${errors}`)));
    });
  }
}
