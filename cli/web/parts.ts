/** The small pieces that several sections of the page share. */

import { NS_PER_MS } from '../../shared/clock';
import type { ClockReading } from '../../shared/protocol/clocks';
import { fromInstant } from '../../shared/protocol/instant';
import type { Refusal } from '../../shared/refusal';
import { formatDateTime } from '../../shared/time/format';
import { isStopped } from '../../shared/time/readings';
import { inZone, type Zone } from '../../shared/time/zone';
import { type Content, html, type Html } from './html';

const COLOURS = 6;

export function colourClass(index: number): string {
  return `colour-${index % COLOURS}`;
}

export function count(value: number): string {
  return value.toLocaleString('en-US');
}

export function localTime(instant: string, zone: Zone): string {
  return formatDateTime(inZone(fromInstant(instant), zone));
}

/** A time that the page's script keeps running between updates. */
export function tickingTime(instant: string, speed: number, zone: Zone): Html {
  const time = inZone(fromInstant(instant), zone);
  const wallMs = Number(time.ns / NS_PER_MS) + time.offsetSeconds * 1000;
  return html`<time data-wall-ms="${wallMs}" data-speed="${speed}">${formatDateTime(time)}</time>`;
}

export function clockTime(reading: ClockReading, zone: Zone): Html {
  return tickingTime(reading.time, isStopped(reading) ? 0 : reading.speed, zone);
}

export function section(id: string, title: string, aside: Content, body: Content): Html {
  return html`<section id="${id}">
    <header>
      <h2>${title}</h2>
      <p>${aside}</p>
    </header>
    ${body}
  </section>`;
}

export function note(content: Content): Html {
  return html`<p class="note">${content}</p>`;
}

export function refusalText({ message, mend }: Refusal): string {
  const cause = message.charAt(0).toUpperCase() + message.slice(1).replace(/\.$/, '');
  return `${cause}. ${mend ?? ''}`;
}

/** Columns are titles with the class of their cells. */
export function table(columns: Readonly<Record<string, string>>, rows: readonly Content[][]): Html {
  const classes = Object.values(columns);
  const heads = Object.entries(columns).map(
    ([title, style]) => html`<th class="${style}">${title}</th>`,
  );
  const cells = (row: Content[]): Html[] =>
    row.map((cell, at) => html`<td class="${classes[at] ?? ''}">${cell}</td>`);
  return html`<div class="scroll">
    <table>
      <thead>
        <tr>
          ${heads}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (row) =>
            html`<tr>
              ${cells(row)}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}
