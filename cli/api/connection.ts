/** The way in: finds the daemon, and makes and finds clocks. */

import { randomBytes } from 'node:crypto';
import { resolvePaths } from '../../shared/paths';
import { Refusal } from '../../shared/refusal';
import { call, isRefusal } from '../client/call';
import { callerTimeZone } from '../system/time-zone';
import { Clock } from './clock';
import { toClockState, toProcesses, toWords } from './convert';
import type { Link } from './link';
import type { ClockState, ProcessInfo, Target, When } from './types';

export interface ConnectOptions {
  /** In place of HOURGLASS_HOME. */
  readonly home?: string;
  /** The zone of the dates that are given as words, in place of TZ. */
  readonly timeZone?: string;
}

export class HourGlass {
  private readonly created = new Set<Clock>();

  constructor(private readonly link: Link) {}

  /** Without a name it gets a random one, so that test files that run at once never collide. */
  async createClock(when: When, options: { readonly name?: string } = {}): Promise<Clock> {
    const name = options.name ?? `api-${randomBytes(6).toString('hex')}`;
    const params = { name, clock: toWords(when), timeZone: this.link.timeZone };
    await call('clocks.create', params, this.link);
    const clock = new Clock(name, this.link);
    this.created.add(clock);
    return clock;
  }

  /** A named clock that exists already. */
  async clock(name: string): Promise<Clock> {
    const clock = new Clock(name, this.link);
    await clock.read();
    return clock;
  }

  async clocks(): Promise<ClockState[]> {
    return (await call('clocks.list', {}, this.link)).clocks.map(toClockState);
  }

  /** As `hourglass who`: `me` is the caller's session, and the other two need root. */
  async processes(scope: 'me' | 'private' | 'all' = 'me'): Promise<ProcessInfo[]> {
    return toProcesses(await call('who', { scope }, this.link));
  }

  async detach(target: Target): Promise<void> {
    await call('detach', { target }, this.link);
  }

  /** Deletes the clocks that `createClock` made, which sends their processes back to their own. */
  async close(): Promise<void> {
    for (const clock of this.created) {
      await clock.delete().catch((error: unknown) => {
        if (!isRefusal(error, 'no-such-clock')) throw error;
      });
      this.created.delete(clock);
    }
  }
}

/** Rejects unless HourGlass is enabled. No socket stays open, so nothing holds the process up. */
export async function connect({ home, timeZone }: ConnectOptions = {}): Promise<HourGlass> {
  const link: Link = {
    paths: resolvePaths({ HOURGLASS_HOME: home ?? process.env.HOURGLASS_HOME }),
    timeZone: timeZone ?? callerTimeZone(),
  };
  if ((await call('status', {}, link)).enabled) return new HourGlass(link);
  const mend = 'Run "hourglass enable" as root, or run the tests in "hourglass sandbox".';
  throw new Refusal('not-enabled', 'HourGlass is not enabled.', mend);
}
