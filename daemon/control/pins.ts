/** Frees the pins of clocks that have gone, and makes those of named clocks outlast the board. */

import { birthsOf, type Pin } from '../clocks/pins';
import type { DataPlane } from '../kernel/types';
import type { State } from '../store/state';

type Saved = Pick<State, 'book' | 'pins'>;

const nameOf = ({ stampNs, lineNs, uid }: Pin): string => `${stampNs} ${lineNs} ${uid}`;

export function keepPins({ book, pins }: Saved, plane: Pick<DataPlane, 'pins'>): void {
  const onBoard = plane.pins.keepOnly(() => birthsOf(book.timings()));
  const named = birthsOf(book.allNamed().map(({ timing }) => timing));
  for (const key of pins.rows.keys()) if (!named.has(BigInt(key))) pins.delete(key);
  for (const [bornNs, made] of onBoard) {
    if (!named.has(bornNs)) continue;
    // The board lacks those for which it had no room when they were restored.
    const saved = pins.rows.get(String(bornNs)) ?? [];
    const known = new Set(saved.map(nameOf));
    const news = made.filter((pin) => !known.has(nameOf(pin)));
    if (news.length > 0) pins.set(String(bornNs), [...saved, ...news]);
  }
}

export function restorePins({ pins }: Saved, plane: Pick<DataPlane, 'pins'>): void {
  plane.pins.restore(new Map([...pins.rows].map(([key, made]) => [BigInt(key), made])));
}
