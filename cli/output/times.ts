/** Times and clocks as reports show them. */

import type { ClockReading } from '../../shared/protocol/clocks';
import type { ZonedTime as ReportedTime } from '../../shared/protocol/common';
import { fromInstant } from '../../shared/protocol/instant';
import {
  formatChange,
  formatDateTime,
  formatDistance,
  inGmt,
  type ZonedTime,
} from '../../shared/time/format';
import { callerTimeZone } from '../system/time-zone';
import type { Settings } from './settings';

export type TimeDisplay = (instant: string) => ZonedTime;

/** Places instants in the caller's zone, or in GMT after `set gmt`. */
export async function timeDisplay(settings: Settings): Promise<TimeDisplay> {
  const name = callerTimeZone();
  if (settings.gmt || /^(Etc\/)?UTC$/.test(name)) return (instant) => inGmt(fromInstant(instant));
  const { inZone, openZone } = await import('../../shared/time/zone');
  const zone = openZone(name);
  return (instant) => inZone(fromInstant(instant), zone);
}

/** Like `timeDisplay`, as text: `2032-05-14 10:30:00`. */
export async function timeText(settings: Settings): Promise<(instant: string) => string> {
  const display = await timeDisplay(settings);
  return (instant) => formatDateTime(display(instant)) + (settings.gmt ? ' GMT' : '');
}

/** The daemon has placed this time in our zone already, which spares loading zone data. */
export function fromReported({ utc, local }: ReportedTime): ZonedTime {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /([+-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(local) ?? [];
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return { ns: fromInstant(utc), offsetSeconds: sign === '-' ? -size : size };
}

export function changeLines(change: { before: ReportedTime; after: ReportedTime }): string[] {
  return formatChange(fromReported(change.before), fromReported(change.after));
}

/** `running`, `speed 60`, `paused`, `frozen` or `real`. */
export function clockState({ state, speed }: ClockReading): string {
  return state === 'running' && speed !== 1 ? `speed ${speed}` : state;
}

export function clockOffset({ offsetSeconds }: ClockReading): string {
  return formatDistance(BigInt(Math.round(offsetSeconds * 1e9)));
}
