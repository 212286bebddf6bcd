/** The conditions under which work is measured, each checked to be what it claims. */

import { DAY_SECONDS } from '../../shared/time/spans';
import type { Sandbox } from '../../test/harness/sandbox';
import type { Session } from '../../test/harness/session';
import { isAbout, realSeconds } from '../common/seconds';

const SHIFT_DAYS = 3650;
export const SHIFT = `delta real ${SHIFT_DAYS} days`;
export const SET_CLOCK = `hourglass setdate ${SHIFT}`;

/** What the `faketime` command sets. Its library for threaded programs is slower. */
export function faketimeEnvironment(variant: '' | 'MT' = '', speed = ''): Record<string, string> {
  return {
    LD_PRELOAD: `/usr/$LIB/faketime/libfaketime${variant}.so.1`,
    FAKETIME: `+${SHIFT_DAYS}d${speed && ` x${speed}`}`,
    // Otherwise the speed would also apply to the clock that times the work.
    ...(speed && { FAKETIME_DONT_FAKE_MONOTONIC: '1' }),
  };
}

export function expectedSeconds(shifted: boolean): number {
  return realSeconds() + (shifted ? SHIFT_DAYS * DAY_SECONDS : 0);
}

export function reads(seconds: number | string | undefined, shifted: boolean): boolean {
  return isAbout(Number(seconds), expectedSeconds(shifted));
}

export function checkClock(seconds: number | string | undefined, shifted: boolean): void {
  if (!reads(seconds, shifted)) {
    throw new Error(`the clock read ${seconds}, not about ${expectedSeconds(shifted)}`);
  }
}

/** Runs the `measure` fixture, and gives its figure for one unit of the work. */
export async function measure(session: Session, work: string, shifted: boolean): Promise<number> {
  const output = await session.ok(`measure ${work} | tail -n 1`, { timeoutMs: 300_000 });
  const [figure, seconds] = output.split(' ');
  checkClock(seconds, shifted);
  return Number(figure);
}

export type Work<T> = (session: Session, shifted: boolean) => Promise<T>;

export class Conditions {
  private enabled = false;

  constructor(private readonly sandbox: Sandbox) {}

  async setEnabled(enabled: boolean): Promise<void> {
    if (enabled !== this.enabled) await this.sandbox.ok(`hourglass ${enabled ? 'en' : 'dis'}able`);
    this.enabled = enabled;
  }

  /** With none of our programs in the kernel. */
  async native<T>(work: Work<T>): Promise<T> {
    await this.setEnabled(false);
    return this.sandbox.briefly((session) => work(session, false));
  }

  async libfaketime<T>(work: Work<T>, env = faketimeEnvironment()): Promise<T> {
    await this.setEnabled(false);
    return this.sandbox.briefly((session) => work(session, true), { env });
  }

  async privateClock<T>(work: Work<T>, command = SET_CLOCK): Promise<T> {
    await this.setEnabled(true);
    return this.sandbox.briefly(async (session) => {
      await session.ok(command);
      return work(session, true);
    });
  }

  async noClockAnywhere<T>(work: Work<T>): Promise<T> {
    await this.setEnabled(true);
    return this.sandbox.briefly((session) => work(session, false));
  }

  besideAClock<T>(work: Work<T>): Promise<T> {
    return this.privateClock(async (holder) => {
      checkClock(await holder.ok('echo $EPOCHSECONDS'), true);
      return this.sandbox.briefly((session) => work(session, false));
    });
  }
}
