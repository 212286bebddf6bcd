/** Frees the pins of clocks that have gone, and makes those of named clocks outlast the board. */

import { isDeepStrictEqual } from 'node:util';
import { birthsOf } from '../clocks/pins';
import type { DataPlane } from '../kernel/types';
import type { State } from '../store/state';

type Saved = Pick<State, 'book' | 'pins'>;

export function keepPins({ book, pins }: Saved, plane: Pick<DataPlane, 'pins'>): void {
  const onBoard = plane.pins.keepOnly(() => birthsOf(book.timings()));
  const named = birthsOf(book.allNamed().map(({ timing }) => timing));
  for (const key of pins.rows.keys()) if (!named.has(BigInt(key))) pins.delete(key);
  for (const [bornNs, made] of onBoard) {
    const key = String(bornNs);
    if (named.has(bornNs) && !isDeepStrictEqual(made, pins.rows.get(key))) pins.set(key, made);
  }
}

export function restorePins({ pins }: Saved, plane: Pick<DataPlane, 'pins'>): void {
  plane.pins.restore(new Map([...pins.rows].map(([key, made]) => [BigInt(key), made])));
}
