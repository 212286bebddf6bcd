/** The status page as one self-contained document, the same from the server and as CGI. */

import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { Refusal } from '../../shared/refusal';
import { openZone, type Zone } from '../../shared/time/zone';
import { VERSION } from '../system/installation';
import { callerTimeZone } from '../system/time-zone';
import { type Content, html, Html } from './html';
import liveScript from './live.html';
import styles from './page.css';
import { refusalText, tickingTime } from './parts';
import { alerts, events, processes, rules, summary } from './sections';
import { timeline } from './timeline';
import { gatherView, type View } from './view';

export interface Answer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

type State = 'enabled' | 'disabled' | 'not running' | 'unknown';

const GLASS = 'M5 2h14v3c0 3-3 5-5 7 2 2 5 4 5 7v3H5v-3c0-3 3-5 5-7-2-2-5-4-5-7z';
const ICON = `data:image/svg+xml,${encodeURIComponent(
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path fill="#d98a1f" d="${GLASS}"/></svg>`,
)}`;

function hashSource(code: string): string {
  return `'sha256-${createHash('sha256').update(code).digest('base64')}'`;
}

/** Should escaping ever fail, the browser still runs no script but ours. */
const POLICY = [
  "default-src 'none'",
  `script-src ${hashSource(liveScript.trim().slice('<script>'.length, -'</script>'.length))}`,
  `style-src ${hashSource(styles)}`,
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export function answer(status: number, type: 'html' | 'plain', body: string): Answer {
  const headers = {
    'Content-Type': `text/${type}; charset=utf-8`,
    'Content-Length': String(Buffer.byteLength(body)),
    'Content-Security-Policy': POLICY,
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    Allow: 'GET, HEAD',
  };
  return { status, headers, body };
}

/** The answer to a method that would change something. */
export function refuseMethod(method: string | undefined): Answer | undefined {
  if (method === 'GET' || method === 'HEAD') return undefined;
  return answer(405, 'plain', 'The status page is read-only.\n');
}

function masthead(state: State, realTime: Content): Html {
  return html`<header id="masthead">
    <img src="${ICON}" alt="" />
    <h1>HourGlass <span>${hostname()}</span></h1>
    <span id="state" class="chip ${state === 'enabled' ? 'good' : 'bad'}">${state}</span>
    <div class="reading">${realTime}</div>
  </header>`;
}

function content(view: View, zone: Zone): Content {
  const { status } = view;
  const realTime = html`${tickingTime(status.realTime, 1, zone)}<small
      >real time · ${zone.name}</small
    >`;
  return [
    masthead(status.enabled ? 'enabled' : 'disabled', realTime),
    alerts(status, zone),
    summary(view, zone),
    timeline(view.clocks, zone),
    processes(view),
    rules(view.rules, zone),
    events(view.events, zone),
  ];
}

async function contentOrRefusal(showAll: boolean): Promise<Content> {
  try {
    return content(await gatherView(showAll), openZone(callerTimeZone()));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const state = error.code === 'not-running' ? 'not running' : 'unknown';
    return [masthead(state, null), html`<p class="alert">${refusalText(error)}</p>`];
  }
}

export async function statusPage(showAll: boolean): Promise<Answer> {
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>HourGlass on ${hostname()}</title>
        <link rel="icon" href="${ICON}" />
        ${new Html(`<style>${styles}</style>`)}
      </head>
      <body>
        <p id="stale" class="alert" role="alert" hidden>
          The server does not answer, so this page is out of date.
        </p>
        <main>${await contentOrRefusal(showAll)}</main>
        <footer>HourGlass for Linux ${VERSION} · read-only</footer>
        ${new Html(liveScript)}
      </body>
    </html>`;
  return answer(200, 'html', page.source);
}
