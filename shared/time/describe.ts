/** Writes a spec in its one standard spelling, which parses back to the same clock. */

import { NORMAL_RATE } from '../clock';
import { formatBillionths, formatDay, formatTimeOfDay, formatUtcOffset } from './format';
import { type ClockSpec, type Delta, type Moment, type Pace, UNITS } from './spec';

function describeMoment(moment: Moment): string {
  if (moment.kind === 'epoch') return `@${formatBillionths(moment.ns)}`;
  const { date, time, offsetSeconds } = moment;
  const words = [formatDay(date)];
  if (time !== null) {
    words.push(formatTimeOfDay(time) + formatBillionths(BigInt(time.fractionNs)).slice(1));
  }
  if (offsetSeconds !== null) words.push(offsetSeconds ? formatUtcOffset(offsetSeconds) : 'GMT');
  return words.join(' ');
}

export function describeDelta(delta: Delta): string {
  const terms = UNITS.filter((unit) => delta[unit] !== 0).map(
    (unit) => `${delta[unit]} ${unit}${Math.abs(delta[unit]) === 1 ? '' : 's'}`,
  );
  return terms.join(' ') || '0 seconds';
}

function describePace({ rate, warp }: Pace): string {
  if (warp === 'idle') return 'warp idle';
  return `${warp === undefined ? 'speed' : 'warp'} ${formatBillionths(rate)}`;
}

function unusualPace(pace: Pace): string {
  return pace.rate === NORMAL_RATE && pace.warp === undefined ? '' : ` ${describePace(pace)}`;
}

function describeTime(spec: ClockSpec): string {
  switch (spec.kind) {
    case 'original':
      return 'orig';
    case 'files':
      return '';
    case 'pause':
    case 'resume':
      return spec.kind;
    case 'named':
      return `@${spec.name}`;
    case 'speed':
      return describePace(spec);
    case 'absolute':
      return `act ${describeMoment(spec.moment)}`;
    case 'relative':
      return `rct ${describeMoment(spec.moment)}${unusualPace(spec)}`;
    case 'delta':
      return `delta ${spec.fromReal ? 'real ' : ''}${describeDelta(spec.delta)}${unusualPace(spec)}`;
  }
}

/** `rct 2031-12-31 19:45:00`, `delta real 1 year speed 60`, `@billing files real`, `orig`. */
export function describeClock(spec: ClockSpec): string {
  const time = describeTime(spec);
  return spec.files === undefined ? time : `${time} files ${spec.files}`.trimStart();
}
