/** The pins on the board: see native/abi/pins.h. The gate adds to them, in free slots alone. */

import { NS_PER_SECOND } from '../../shared/clock';
import {
  BOARD_AT,
  HOMES_PER_MARK,
  PIN_BITS,
  PIN_REACH,
  PIN_SLOTS,
} from '../../shared/native-facts';
import { PIN_AT, PIN_BYTES, SCATTER } from '../../shared/native-facts';
import { fractionNs } from '../../shared/time/format';
import type { Pin, PinsByBirth } from '../clocks/pins';
import type { BoardFile } from './board-file';

const MARK_BYTES = BOARD_AT['pins.slots'] - BOARD_AT['pins.marks'];
const SLOT_BYTES = PIN_SLOTS * PIN_BYTES;

function homeOf(stampNs: bigint): number {
  return (
    Math.imul(Number(BigInt.asUintN(32, stampNs ^ (stampNs >> 32n))), SCATTER) >>> (32 - PIN_BITS)
  );
}

function decodePin(slot: Buffer): Pin {
  const timeNs =
    slot.readBigInt64LE(PIN_AT.sec) * NS_PER_SECOND + BigInt(slot.readUInt32LE(PIN_AT.nsec));
  return {
    stampNs: slot.readBigUInt64LE(PIN_AT.stamp_ns),
    madeNs: slot.readBigUInt64LE(PIN_AT.made_ns),
    lineNs: slot.readBigUInt64LE(PIN_AT.line_ns),
    timeNs,
    uid: slot.readUInt32LE(PIN_AT.uid),
  };
}

function encodePin(slot: Buffer, bornNs: bigint, pin: Pin): void {
  const { stampNs, madeNs, lineNs, timeNs, uid } = pin;
  slot.writeBigUInt64LE(madeNs, PIN_AT.made_ns);
  slot.writeBigUInt64LE(lineNs, PIN_AT.line_ns);
  slot.writeBigUInt64LE(stampNs, PIN_AT.stamp_ns);
  slot.writeBigUInt64LE(bornNs, PIN_AT.born_ns);
  slot.writeBigInt64LE((timeNs - fractionNs(timeNs)) / NS_PER_SECOND, PIN_AT.sec);
  slot.writeUInt32LE(Number(fractionNs(timeNs)), PIN_AT.nsec);
  slot.writeUInt32LE(uid, PIN_AT.uid);
}

function slotIn(slots: Buffer, index: number): Buffer {
  return slots.subarray(index * PIN_BYTES, (index + 1) * PIN_BYTES);
}

/** As the gate's hg_add_pin. It leaves out one that is there already, or finds no room. */
function insert(marks: Buffer, slots: Buffer, bornNs: bigint, pin: Pin): void {
  const home = homeOf(pin.stampNs);
  const wanted = Buffer.alloc(PIN_BYTES);
  encodePin(wanted, bornNs, pin);
  const reach = Array.from({ length: PIN_REACH }, (_, step) => slotIn(slots, home + step));
  if (reach.some((slot) => slot.equals(wanted))) return;
  const free = reach.findIndex(
    (slot, step) =>
      slot.readBigUInt64LE(PIN_AT.born_ns) === 0n && (pin.uid === 0 || (home + step) % 2 === 1),
  );
  if (free < 0) return;
  for (const passed of reach.slice(0, free)) {
    if (passed.readBigUInt64LE(PIN_AT.stamp_ns) === 0n)
      passed.writeBigUInt64LE(1n, PIN_AT.stamp_ns);
  }
  reach[free]?.set(wanted);
  const mark = Math.floor(home / HOMES_PER_MARK);
  marks.writeUInt8(marks.readUInt8(mark >> 3) | (1 << (mark & 7)), mark >> 3);
}

export class PinTable {
  private made = 0;
  private pins = new Map<bigint, Pin[]>();
  private indexes = new Map<bigint, number[]>();

  constructor(private readonly board: Pick<BoardFile, 'read' | 'write'>) {}

  /** Frees the pins of every other history, and gives those that are left. */
  keepOnly(births: () => ReadonlySet<bigint>): PinsByBirth {
    this.catchUp();
    if (this.pins.size === 0) return this.pins;
    const kept = births();
    for (const [bornNs, indexes] of this.indexes) {
      if (kept.has(bornNs)) continue;
      for (const index of indexes) {
        this.board.write('pins.slots', Buffer.alloc(8), index * PIN_BYTES + PIN_AT.born_ns);
      }
      this.indexes.delete(bornNs);
      this.pins.delete(bornNs);
    }
    return this.pins;
  }

  /** Only while the gate has no clock, and so adds none. */
  restore(saved: PinsByBirth): void {
    if (saved.size === 0) return;
    const table = this.board.read('pins.marks', MARK_BYTES + SLOT_BYTES);
    for (const [bornNs, pins] of saved) {
      for (const pin of pins) insert(table, table.subarray(MARK_BYTES), bornNs, pin);
    }
    if (this.board.write('pins.marks', table)) this.board.write('pins_made', Buffer.of(1));
  }

  private catchUp(): void {
    const made = this.board.read('pins_made', 4).readUInt32LE();
    if (made === this.made) return;
    [this.made, this.pins, this.indexes] = [made, new Map(), new Map()];
    const slots = this.board.read('pins.slots', SLOT_BYTES);
    for (let index = 0; index < PIN_SLOTS; index++) {
      // The upper half of a birth is never 0.
      if (slots.readUInt32LE(index * PIN_BYTES + PIN_AT.born_ns + 4) === 0) continue;
      const slot = slotIn(slots, index);
      const bornNs = slot.readBigUInt64LE(PIN_AT.born_ns);
      if (!this.pins.has(bornNs)) {
        this.pins.set(bornNs, []);
        this.indexes.set(bornNs, []);
      }
      this.pins.get(bornNs)?.push(decodePin(slot));
      this.indexes.get(bornNs)?.push(index);
    }
  }
}
