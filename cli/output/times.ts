/** Times and clocks as reports show them. */

import { FILES_CHOICES, type FilesChoice } from '../../shared/clock';
import type { ShowTime } from '../../shared/log-lines';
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
import { spanSeconds } from '../../shared/time/spans';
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
export async function timeText(settings: Settings): Promise<ShowTime> {
  const display = await timeDisplay(settings);
  return (instant) => formatDateTime(display(instant)) + (settings.gmt ? ' GMT' : '');
}

/** The daemon has placed this time in our zone already, which spares loading zone data. */
export function fromReported({ utc, local }: ReportedTime): ZonedTime {
  const offset = /[+-]\d\d:\d\d(:\d\d)?$/.exec(local)?.[0] ?? '0';
  return { ns: fromInstant(utc), offsetSeconds: spanSeconds(offset) };
}

export function changeLines(change: { before: ReportedTime; after: ReportedTime }): string[] {
  return formatChange(fromReported(change.before), fromReported(change.after));
}

/** `running`, `speed 60`, `warp 60`, `warp idle`, `paused`, `paused, warp 60`, `frozen` or `real`. */
export function clockState({ state, speed, warp }: ClockReading): string {
  if (warp) return state === 'running' ? `warp ${warp}` : `${state}, warp ${warp}`;
  return state === 'running' && speed !== 1 ? `speed ${speed}` : state;
}

/** What a warp does to sleeps, timeouts and the monotonic clocks. Undefined without one. */
export function describeWaits({ state, warp }: ClockReading): string | undefined {
  if (!warp) return undefined;
  if (state !== 'running')
    return 'stand still, with the monotonic clocks, until a resume or a skip';
  return warp === 'idle'
    ? 'are cut short by a leap to the next deadline, whenever all threads on the clock wait'
    : `keep the clock's pace, and so do the monotonic clocks`;
}

const FILE_TIMES: Readonly<Record<FilesChoice, string>> = {
  follow: 'those made on this clock bear its time; older ones keep their dates',
  real: 'they bear the real time',
  shift: "all their times move by the clock's offset",
};

/** A daemon of the first release gives no choice, and leaves file times real. */
function clockFiles({ files }: Partial<ClockReading>): FilesChoice {
  return files ?? 'real';
}

export function describeFiles(reading: ClockReading): string {
  return `${clockFiles(reading)}: ${FILE_TIMES[clockFiles(reading)]}`;
}

/** To go below a table of clocks: `Clocks 2, 5: files real.` */
export function filesLines<Clock extends ClockReading>(
  clocks: readonly Clock[],
  label: (clock: Clock) => string,
): string[] {
  const lines = FILES_CHOICES.flatMap((choice) => {
    const labels = clocks.filter((clock) => clockFiles(clock) === choice).map(label);
    const noun = labels.length === 1 ? 'Clock' : 'Clocks';
    return labels.length === 0 ? [] : [`${noun} ${labels.join(', ')}: files ${choice}.`];
  });
  return lines.length === 0 ? [] : ['', ...lines];
}

export function clockOffset({ offsetSeconds }: ClockReading): string {
  return formatDistance(BigInt(Math.round(offsetSeconds * 1e9)));
}
