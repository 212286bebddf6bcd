/** Finds room on the board for the clocks' histories. One that a process may be reading stays put. */

import { PAST_LINES } from '../../shared/native-facts';
import type { ClockId } from '../../shared/precedence';
import { keepChanges, type History } from '../../shared/time/history';
import type { KernelClock } from '../clocks/clock';
import type { TimelineId } from '../clocks/timelines';
import type { BoardFile } from './board-file';
import { encodeHistory, type Place } from './encode';
import { hg_line } from './layouts';

/** The present line then stands for the whole history: it is the only one, or the disk is full. */
const NOWHERE: Place = { first: 0, count: 0, room: 0 };

/** Leaps beyond these share the last line, until the daemon has taken them in. */
const LEAP_ROOM = 2048;
const LEAST_LEAP_ROOM = 16;

type Placed = Pick<KernelClock, 'id' | 'history' | 'ownerUid' | 'timeline' | 'leaps'>;

const endOf = ({ first, count, room }: Place): number => first + count + room;

export class PastLines {
  /** In rising order. At first there is one, which spans all that an earlier daemon wrote. */
  private taken: Place[];
  private readonly places = new Map<History, Place>();
  private readonly histories = new Map<ClockId, History>();
  private readonly copies = new WeakMap<History, Map<TimelineId, History>>();
  private hasSpares = true;

  constructor(
    private readonly board: Pick<BoardFile, 'read' | 'write'>,
    private readonly onNoRoom: (id: ClockId) => void,
  ) {
    const bounds = board.read('lines_from', 8);
    const [first, end] = [bounds.readUInt32LE(0), bounds.readUInt32LE(4)];
    this.taken = first < end ? [{ first, count: end - first, room: 0 }] : [];
  }

  /** Half of the room is kept for root, and for the last change of a history that finds none. */
  place(clock: Placed): Place {
    const { id, ownerUid, leaps } = clock;
    const history = leaps ? this.copyFor(clock) : clock.history;
    this.forget(id);
    if (history.length < 2 && !leaps) return NOWHERE;
    const limit = ownerUid === 0 ? PAST_LINES : PAST_LINES / 2;
    const place = this.places.get(history) ?? this.write(history, limit, leaps ? LEAP_ROOM : 0);
    const kept = place ? history : keepChanges(history, 1);
    this.histories.set(id, kept);
    if (place === undefined && kept !== history) this.onNoRoom(id);
    return place ?? this.write(kept, PAST_LINES, leaps ? LEAST_LEAP_ROOM : 0) ?? NOWHERE;
  }

  forget(id: ClockId): void {
    if (this.histories.delete(id)) this.hasSpares = true;
  }

  /** Call once every page has been brought up to date. */
  freeSpares(): void {
    if (!this.hasSpares) return;
    this.hasSpares = false;
    const used = new Set(this.histories.values());
    for (const history of this.places.keys()) if (!used.has(history)) this.places.delete(history);
    const kept = new Set(this.places.values());
    this.taken = this.taken.filter((place) => kept.has(place));
    this.noteBounds();
  }

  /** A clock and its copy share a history, but not their leaps. */
  private copyFor({ history, timeline }: Placed): History {
    const copies = this.copies.get(history) ?? new Map<TimelineId, History>();
    const copy = copies.get(timeline) ?? [...history];
    this.copies.set(history, copies.set(timeline, copy));
    return copy;
  }

  private write(history: History, limit: number, room: number): Place | undefined {
    const count = history.length;
    let [first, index] = [0, 0];
    for (const next of this.taken) {
      if (next.first - first >= count + room) break;
      [first, index] = [endOf(next), index + 1];
    }
    if (first + count + room > limit) return undefined;
    if (!this.board.write('past_lines', encodeHistory(history, room), first * hg_line.bytes)) {
      return undefined;
    }
    const place = { first, count, room };
    this.taken.splice(index, 0, place);
    this.places.set(history, place);
    this.noteBounds();
    return place;
  }

  private noteBounds(): void {
    const [lowest = NOWHERE, highest = NOWHERE] = [this.taken[0], this.taken.at(-1)];
    const bounds = Uint32Array.of(lowest.first, endOf(highest));
    this.board.write('lines_from', Buffer.from(bounds.buffer));
  }
}
