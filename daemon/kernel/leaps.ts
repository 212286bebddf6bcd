/** The leaps that the gate makes on idle clocks: see native/gate/files/leap_lines.h. */

import { setTimeout as sleep } from 'node:timers/promises';
import type { ClockId } from '../../shared/precedence';
import type { History, PastLine } from '../../shared/time/history';
import type { BoardFile } from './board-file';
import { decodePastLine } from './decode';
import { hg_clock, hg_history, hg_line } from './layouts';
import type { Maps } from './maps';

/** A gate that was stopped in a leap has been replaced by then. */
const LONGEST_LEAP_MS = 2000;

export class Leaps {
  constructor(
    private readonly board: Pick<BoardFile, 'read' | 'write'>,
    private readonly maps: Pick<Maps, 'clockEntry'>,
  ) {}

  /** Resolves when none is under way. The gate sets its word and then reads ours. */
  async bar(): Promise<void> {
    this.board.write('bars_leaps', Buffer.of(1));
    for (let waits = 0; waits < LONGEST_LEAP_MS && this.board.read('is_leaping', 1)[0]; waits++) {
      await sleep(1);
    }
  }

  allow(): void {
    this.board.write('bars_leaps', Buffer.of(0));
  }

  /** Those since the clock was last written. */
  of(id: ClockId): History {
    const entry = this.maps.clockEntry(id);
    if (entry === undefined) return [];
    const { at } = hg_clock;
    const first = entry.readUInt32LE(at.history + hg_history.at.first);
    const count = entry.readUInt16LE(at.history + hg_history.at.count);
    const bytes = entry.readUInt32LE(at.leap_room) * hg_line.bytes;
    const room = this.board.read('past_lines', bytes, (first + count) * hg_line.bytes);
    const leaps: PastLine[] = [];
    for (let start = 0; start < bytes; start += hg_line.bytes) {
      const past = decodePastLine(room, start);
      if (past.fromNs === 0n) break;
      leaps.push(past);
    }
    return leaps;
  }
}
