/** Draws each clock at its distance from the real time. */

import { countedProcesses } from '../../shared/text/phrases';
import { DAY_SECONDS, HOUR_SECONDS, YEAR_SECONDS } from '../../shared/time/spans';
import type { Zone } from '../../shared/time/zone';
import { clockOffset, clockState } from '../output/times';
import { html, type Html } from './html';
import { clockTime, colourClass, note, section } from './parts';
import type { ShownClock } from './view';

const MARKS = [
  { label: '1h', seconds: HOUR_SECONDS },
  { label: '1d', seconds: DAY_SECONDS },
  { label: '1mo', seconds: YEAR_SECONDS / 12 },
  { label: '1y', seconds: YEAR_SECONDS },
  { label: '10y', seconds: 10 * YEAR_SECONDS },
  { label: '100y', seconds: 100 * YEAR_SECONDS },
];
const HALF_WIDTH_PERCENT = 46;

/** Marks are evenly spaced, so that an hour and a century both show; between them it is linear. */
function position(offsetSeconds: number): string {
  const distance = Math.abs(offsetSeconds);
  const steps = MARKS.reduce((sum, { seconds }, at) => {
    const from = MARKS[at - 1]?.seconds ?? 0;
    return sum + Math.min(1, Math.max(0, (distance - from) / (seconds - from)));
  }, 0);
  const percent = 50 + (Math.sign(offsetSeconds) * steps * HALF_WIDTH_PERCENT) / MARKS.length;
  return `${percent.toFixed(2)}%`;
}

const TICKS = MARKS.flatMap(({ label, seconds }) => [
  { label: `−${label}`, x: position(-seconds) },
  { label: `+${label}`, x: position(seconds) },
]);

function lane({ title, detail, reading, processes }: ShownClock, index: number, zone: Zone): Html {
  const x = position(reading.offsetSeconds);
  const distance = clockOffset(reading);
  const ahead = reading.offsetSeconds >= 0;
  return html`<div class="lane ${colourClass(index)} ${reading.state}">
    <div><strong>${title}</strong><small>${detail}</small></div>
    <svg role="img" aria-label="${distance} from the real time">
      ${TICKS.map((tick) => html`<line class="grid" x1="${tick.x}" x2="${tick.x}" y2="100%" />`)}
      <line class="now" x1="50%" x2="50%" y2="100%" />
      <line class="span" x1="50%" x2="${x}" y1="50%" y2="50%" />
      <circle cx="${x}" cy="50%" r="6" />
      <text
        x="50%"
        y="50%"
        dx="${ahead ? -12 : 12}"
        dy="4"
        text-anchor="${ahead ? 'end' : 'start'}"
      >
        ${distance}
      </text>
    </svg>
    <div class="reading">
      ${clockTime(reading, zone)}
      <small>${clockState(reading)} · ${countedProcesses(processes.length)}</small>
    </div>
  </div>`;
}

export function timeline(clocks: readonly ShownClock[], zone: Zone): Html {
  const axis = html`<div class="lane axis">
    <div></div>
    <svg aria-hidden="true">
      ${TICKS.map(({ label, x }) => html`<text x="${x}" y="20">${label}</text>`)}
      <text class="now" x="50%" y="20">real</text>
    </svg>
    <div></div>
  </div>`;
  const body =
    clocks.length === 0
      ? note(html`No private clocks to show. Try <code>hourglass setdate 2038-01-19</code>.`)
      : [axis, clocks.map((clock, index) => lane(clock, index, zone))];
  return section('clocks', 'Clocks', 'Distance from the real time', body);
}
