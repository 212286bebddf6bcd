/**
 * Reads the kernel's events straight from the mapped ring, and sleeps while there are none. libbpf's
 * reader would call back through the FFI for each event, which costs more than all the rest.
 */

import { closeSync, writeSync } from 'node:fs';
import { EVENT_RING_BYTES, PAGE_BYTES } from '../../shared/native-facts';
import { decodeEvent } from './decode';
import { libc, Mapping } from '../host/native';
import { makeEventCounter } from '../host/system-calls';
import type { KernelEvent } from '../processes/events';

const HEADER_BYTES = 8;
const BUSY = 1 << 31;
const DISCARDED = 1 << 30;
const POLLIN = 1;

/** Events gather for this long, so that a storm of execs seldom has to share a CPU with us. */
const GATHER_MS = 50;
/** Keeps each batch short-lived, which keeps the heap small. */
const BATCH_EVENTS = 1024;
/** A program that is writing a record may have been preempted, perhaps by us. */
const BUSY_PAUSE_MS = 0.05;
const MOST_BUSY_PAUSES = 2000;
const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

function positionIn({ bytes }: Mapping): BigUint64Array {
  return new BigUint64Array(bytes.buffer, bytes.byteOffset, 1);
}

export class EventRing {
  private readonly consumerPage: Mapping;
  /** The producer's page, the data, and its first page again so that no record wraps. */
  private readonly producerPages: Mapping;
  private readonly consumed: BigUint64Array;
  private readonly produced: BigUint64Array;
  private readonly waker = makeEventCounter();
  private readonly polled = Buffer.alloc(16);
  private polling: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    fd: number,
    private readonly onEvents: (events: KernelEvent[]) => void,
    private readonly onActivity: () => void,
  ) {
    this.consumerPage = new Mapping(fd, 0, PAGE_BYTES, 'write');
    this.producerPages = new Mapping(fd, PAGE_BYTES, EVENT_RING_BYTES + 2 * PAGE_BYTES, 'read');
    this.consumed = positionIn(this.consumerPage);
    this.produced = positionIn(this.producerPages);
    [fd, this.waker].forEach((source, index) => {
      this.polled.writeInt32LE(source, 8 * index);
      this.polled.writeInt16LE(POLLIN, 8 * index + 4);
    });
    process.on('exit', this.wake); // Node cannot exit while one of its threads is in poll.
    this.sleep();
  }

  drain(): void {
    const end = Atomics.load(this.produced, 0);
    while (!this.closed && this.readBatch(end));
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    process.off('exit', this.wake);
    this.wake();
    await this.polling;
    closeSync(this.waker);
    this.consumerPage.release();
    this.producerPages.release();
  }

  /** True when there may be more before `end`. */
  private readBatch(end: bigint): boolean {
    const { bytes } = this.producerPages;
    const start = Atomics.load(this.consumed, 0);
    const first = Number(start % BigInt(EVENT_RING_BYTES));
    const available = Number(end - start);
    const events: KernelEvent[] = [];
    let [taken, pauses] = [0, 0];
    while (taken < available && events.length < BATCH_EVENTS && pauses < MOST_BUSY_PAUSES) {
      const at = PAGE_BYTES + ((first + taken) % EVENT_RING_BYTES);
      const header = bytes.readInt32LE(at);
      if (header & BUSY) {
        Atomics.wait(NEVER_SET, 0, 0, BUSY_PAUSE_MS);
        pauses++;
        continue;
      }
      const event = header & DISCARDED ? null : decodeEvent(bytes, at + HEADER_BYTES);
      if (event !== null) events.push(event);
      taken += (HEADER_BYTES + (header & ~DISCARDED) + 7) & ~7;
    }
    Atomics.store(this.consumed, 0, start + BigInt(taken));
    if (events.length > 0) this.onEvents(events);
    return taken < available && pauses < MOST_BUSY_PAUSES;
  }

  private readonly wake = (): void => {
    writeSync(this.waker, new BigUint64Array([1n]));
  };

  private sleep(): void {
    this.polling = new Promise((woken) => {
      libc.poll.async(this.polled, 2, -1, () => {
        if (!this.closed) this.timer = setTimeout(() => this.catchUp(), GATHER_MS);
        woken();
      });
    });
  }

  private catchUp(): void {
    this.onActivity();
    this.drain();
    if (!this.closed) this.sleep();
  }
}
