/** One named clock: moving it, and putting processes on it. */

import * as children from 'node:child_process';
import { promisify } from 'node:util';
import { Refusal } from '../../shared/refusal';
import { call } from '../client/call';
import { executablePath } from '../system/installation';
import { isRoot } from '../system/root';
import { toClockChange, toClockState, toProcesses, toWords } from './convert';
import type { Link } from './link';
import type { ClockChange, ClockState, ProcessInfo, Target, Warp, When } from './types';

/** These two would apply to `hourglass run`, and not to the program that it starts. */
type Unsupported = 'shell' | 'argv0';
export type SpawnOptions = Omit<children.SpawnOptions, Unsupported>;
export type ExecOptions = Omit<children.ExecFileOptions, Unsupported | 'encoding'>;

export class Clock {
  constructor(
    readonly name: string,
    private readonly link: Link,
  ) {}

  async read(): Promise<ClockState> {
    const { clocks } = await call('clocks.list', {}, this.link);
    const report = clocks.find(({ name }) => name === this.name);
    if (report !== undefined) return toClockState(report);
    const cause = `There is no clock named ${this.name}.`;
    throw new Refusal('no-such-clock', cause, 'Make one with createClock().');
  }

  /** Like every change, it has reached each process on the clock when the promise resolves. */
  async set(when: When): Promise<ClockChange> {
    const params = { ...this.params(), clock: toWords(when) };
    return toClockChange(await call('clocks.set', params, this.link));
  }

  /** Steps the date alone, by an offset such as `1 day` or `-2 hours`. A stopped clock stays stopped. */
  async advance(offset: string): Promise<ClockChange> {
    const params = { ...this.params(), by: [offset] };
    return toClockChange(await call('clocks.advance', params, this.link));
  }

  /** Lets that much time pass at once, so the sleeps and timers that fall within it end. */
  async skip(offset: string): Promise<ClockChange> {
    const params = { ...this.params(), by: [offset] };
    return toClockChange(await call('clocks.skip', params, this.link));
  }

  async pause(): Promise<ClockChange> {
    return toClockChange(await call('clocks.pause', this.params(), this.link));
  }

  async resume(): Promise<ClockChange> {
    return toClockChange(await call('clocks.resume', this.params(), this.link));
  }

  setSpeed(speed: number): Promise<ClockChange> {
    return this.set(`speed ${Number(speed).toFixed(9)}`);
  }

  /** As `setSpeed`, but sleeps, timeouts and the monotonic clocks keep the pace too. */
  setWarp(warp: Warp): Promise<ClockChange> {
    return this.set(`warp ${warp === 'idle' ? warp : Number(warp).toFixed(9)}`);
  }

  async delete(): Promise<void> {
    await call('clocks.delete', { name: this.name }, this.link);
  }

  /** Puts running processes on the clock. */
  async attach(target: Target): Promise<void> {
    await call('attach', { clock: [`@${this.name}`], target }, this.link);
  }

  /** The processes on the clock. For a user other than root, those of the caller's session. */
  async processes(): Promise<ProcessInfo[]> {
    const scope = isRoot() ? 'private' : 'me';
    const all = toProcesses(await call('who', { scope }, this.link));
    return all.filter(({ clock }) => clock?.name === this.name);
  }

  /** As Node's `spawn`. The child's PID is the program's own. */
  spawn(
    program: string,
    args?: readonly string[],
    options?: SpawnOptions & { stdio?: undefined },
  ): children.ChildProcessWithoutNullStreams;
  spawn(program: string, args: readonly string[], options: SpawnOptions): children.ChildProcess;
  spawn(
    program: string,
    args: readonly string[] = [],
    options: SpawnOptions = {},
  ): children.ChildProcess {
    return children.spawn(process.execPath, this.runWords(program, args), this.forChild(options));
  }

  /** As Node's promisified `execFile`: it rejects unless the exit status is 0. */
  async exec(
    program: string,
    args: readonly string[] = [],
    options: ExecOptions = {},
  ): Promise<{ stdout: string; stderr: string }> {
    return promisify(children.execFile)(process.execPath, this.runWords(program, args), {
      ...this.forChild(options),
      encoding: 'utf8',
    });
  }

  private params(): { name: string; timeZone: string } {
    return { name: this.name, timeZone: this.link.timeZone };
  }

  private runWords(program: string, args: readonly string[]): string[] {
    return [executablePath(), 'run', `@${this.name}`, '--', program, ...args];
  }

  /** However bare the child's environment is, `hourglass run` must find the same daemon. */
  private forChild<Options extends SpawnOptions>(options: Options): Options {
    const { shell, argv0, stdio } = options as children.SpawnOptions;
    if (shell || argv0 !== undefined || (Array.isArray(stdio) && stdio.includes('ipc'))) {
      throw new Refusal(
        'unsupported-option',
        'A child on a clock cannot have the shell, argv0 or ipc options.',
        'Start "sh" with "-c", or start the child yourself and use attach().',
      );
    }
    const HOURGLASS_HOME = this.link.paths.home ?? undefined;
    return { ...options, env: { ...(options.env ?? process.env), HOURGLASS_HOME } };
  }
}
