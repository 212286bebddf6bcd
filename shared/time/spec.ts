/** What a `<clock>` says, before the current time and the zone give it a value. */

import type { FilesChoice, Warp } from '../clock';

export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export interface TimeOfDay {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly fractionNs: number;
}

export type Moment =
  | { readonly kind: 'epoch'; readonly ns: bigint }
  | {
      readonly kind: 'calendar';
      readonly date: CalendarDate;
      /** Null stands for the real time of day. */
      readonly time: TimeOfDay | null;
      /** East of Greenwich. Null stands for the zone's. */
      readonly offsetSeconds: number | null;
      /** The other date that the same digits could mean, where the manual does not decide. */
      readonly otherReading?: CalendarDate;
    };

export const UNITS = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'] as const;
export type Unit = (typeof UNITS)[number];

/** A signed whole number of each unit. */
export type Delta = Readonly<Record<Unit, number>>;

/** `files CHOICE`, which any clock but `original` may have among its words. */
interface Files {
  readonly files?: FilesChoice;
}

/** `speed N`, `warp N` or `warp idle`. The rate is as in `ClockLine`. */
export interface Pace {
  readonly rate: bigint;
  readonly warp?: Warp;
}

/** A clock with a line of its own. */
export type LineSpec = Files &
  (
    | { readonly kind: 'original' }
    | { readonly kind: 'absolute'; readonly moment: Moment }
    | (Pace & { readonly kind: 'relative'; readonly moment: Moment })
    | (Pace & { readonly kind: 'delta'; readonly fromReal: boolean; readonly delta: Delta })
    /** A pace or `files CHOICE` alone: the current clock goes on from where it is. */
    | (Pace & { readonly kind: 'speed' })
    | { readonly kind: 'files' }
  );

/** What a rule may give. */
export type StartSpec = LineSpec | (Files & { readonly kind: 'named'; readonly name: string });

export type ClockSpec =
  StartSpec | (Files & ({ readonly kind: 'pause' } | { readonly kind: 'resume' }));

export const FIRST_YEAR = 1970;
export const LAST_YEAR = 9999;
export const RANGE_MEND = `Choose a time from ${FIRST_YEAR}-01-01 00:00 GMT to the end of ${LAST_YEAR}.`;
