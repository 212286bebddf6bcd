/** Has each write to a clock served once, however often its runtime asks, and answers each ask. */

import { NS_PER_MS } from '../../shared/clock';
import type { WriteAnswer } from '../kernel/types';
import type { ClockWrite, WriteEvent } from '../processes/events';

/** A runtime gives up after 2.5 s without an answer, and its clock must not move after that. */
const FRESH_MS = 2000;
const DEFER_MS = 250;
/** So long that a write which has been forgotten is no longer fresh. */
const REMEMBER_MS = 3 * FRESH_MS;
/** As many as a user may have connections. */
export const MAX_OPEN_WRITES_PER_USER = 64;

interface Parts {
  /** True when the write is permitted, and in force. Never rejects. */
  readonly serve: (write: ClockWrite) => Promise<boolean>;
  readonly answer: (token: number, answer: WriteAnswer) => void;
  readonly realNowNs: () => bigint;
}

interface Write {
  /** The latest that the runtime has asked under. */
  token: number;
  verdict?: WriteAnswer;
  deferral?: NodeJS.Timeout;
}

export class WriteAsks {
  private readonly writes = new Map<string, Write>();
  private readonly openByUser = new Map<number, number>();
  private readonly startedNs: bigint;

  constructor(private readonly parts: Parts) {
    this.startedNs = parts.realNowNs();
  }

  take(event: WriteEvent): void {
    const key = `${event.caller.pid} ${event.realNs} ${event.action} ${event.ns}`;
    const write = this.writes.get(key) ?? this.open(key, event);
    if (write === undefined) return;
    write.token = event.token;
    if (write.verdict !== undefined) return this.parts.answer(write.token, write.verdict);
    write.deferral ??= setTimeout(() => {
      write.deferral = undefined;
      this.parts.answer(write.token, 'defer');
    }, DEFER_MS).unref();
  }

  /** One from before we started may have been served by the last daemon. */
  private isFresh({ realNs }: ClockWrite): boolean {
    const ageMs = Number((this.parts.realNowNs() - realNs) / NS_PER_MS);
    return realNs >= this.startedNs && Math.abs(ageMs) < FRESH_MS;
  }

  private open(key: string, event: WriteEvent): Write | undefined {
    const { uid } = event.caller;
    if (!this.isFresh(event) || this.countOpen(uid, 0) >= MAX_OPEN_WRITES_PER_USER)
      return undefined;
    const write: Write = { token: event.token };
    this.writes.set(key, write);
    this.countOpen(uid, 1);
    void this.parts.serve(event).then((isDone) => {
      this.countOpen(uid, -1);
      clearTimeout(write.deferral);
      write.verdict = isDone ? 'grant' : 'refuse';
      this.parts.answer(write.token, write.verdict);
      setTimeout(() => this.writes.delete(key), REMEMBER_MS).unref();
    });
    return write;
  }

  private countOpen(uid: number, change: number): number {
    const count = (this.openByUser.get(uid) ?? 0) + change;
    if (count === 0) this.openByUser.delete(uid);
    else this.openByUser.set(uid, count);
    return count;
  }
}
