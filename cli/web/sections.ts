/** The page's summary and its tables: processes, rules and events. */

import { CALLS } from '../../shared/calls';
import type { CallCounts } from '../../shared/protocol/common';
import type { StatusReport } from '../../shared/protocol/control';
import type { ProcessReport } from '../../shared/protocol/processes';
import { Refusal } from '../../shared/refusal';
import { ID_COLUMNS } from '../../shared/rules/rule';
import { splitWords } from '../../shared/text/words';
import type { Zone } from '../../shared/time/zone';
import { counted } from '../output/layout';
import { type Content, html, type Html } from './html';
import {
  clockTime,
  colourClass,
  count,
  localTime,
  note,
  refusalText,
  section,
  table,
} from './parts';
import type { View } from './view';

const MOST_ROWS = 200;
const LONGEST_COMMAND = 300;
const RECENT_GAPS = 3;

const SCOPES: Readonly<Record<View['scope'], string>> = {
  all: 'All users',
  user: "Only root's; --show-all adds other users'",
  session: "Only this session's",
};

function total(calls: CallCounts['altered']): number {
  return CALLS.reduce((sum, name) => sum + calls[name], 0);
}

export function summary({ status, clocks }: View, zone: Zone): Html {
  const tile = (title: string, value: number, detail: string): Html =>
    html`<div>
      <dt>${title}</dt>
      <dd>${count(value)}<small>${detail}</small></dd>
    </div>`;
  const off = Object.entries(status.criteria).flatMap(([name, on]) => (on ? [] : [name]));
  return html`<dl id="summary">
    ${tile('Clocks', clocks.length, `${count(status.namedClockCount)} named`)}
    ${tile('Processes on a private clock', status.processes.private, `of ${count(status.processes.total)}`)}
    ${tile('Altered time calls', total(status.calls.altered), `since ${localTime(status.callsZeroedAt, zone)}`)}
    ${tile('Rules', status.rules.count, off.length === 0 ? 'all criteria on' : `criteria off: ${off.join(', ')}`)}
  </dl>`;
}

export function alerts(status: StatusReport, zone: Zone): Html[] {
  const messages = [
    ...status.warnings.map(({ message }) => message),
    ...status.gaps
      .slice(-RECENT_GAPS)
      .map(
        ({ from, to, reason }) =>
          `No cover from ${localTime(from, zone)} to ${localTime(to, zone)}: ${reason}`,
      ),
  ];
  if (!status.enabled) messages.push('Every process reads the real time until "hourglass enable".');
  return messages.map((message) => html`<p class="alert">${message}</p>`);
}

function limited<T>(
  items: readonly T[],
  draw: (shown: readonly T[]) => Html,
  command: string,
): Content {
  const more = items.length - MOST_ROWS;
  return [
    draw(items.slice(0, MOST_ROWS)),
    more > 0 && note(html`${count(more)} more: see <code>hourglass ${command}</code>.`),
  ];
}

function processRow({ pid, user, program, commandLine, calls, fault }: ProcessReport): Content[] {
  const command = commandLine.join(' ');
  return [
    pid,
    user.name ?? user.uid,
    [program, fault !== null && html` <span class="chip bad">${fault}</span>`],
    command.length > LONGEST_COMMAND ? `${command.slice(0, LONGEST_COMMAND)}…` : command,
    ...CALLS.map((name) =>
      calls === null ? '-' : count(calls.altered[name] + calls.unaltered[name]),
    ),
  ];
}

function processGroup(
  title: string,
  style: string,
  members: readonly ProcessReport[],
  open: boolean,
): Content {
  const columns = {
    PID: 'number pid',
    User: 'user',
    Program: 'program',
    Command: 'code command',
    ...Object.fromEntries(CALLS.map((name) => [name, 'number calls'])),
  };
  // Faults come first, so that the limit on rows never hides one.
  const sorted = members.toSorted((a, b) => Number(a.fault === null) - Number(b.fault === null));
  return (
    members.length > 0 &&
    html`<details class="${style}" data-key="${title}" ${open && 'open'}>
      <summary>
        <strong>${title}</strong> ${counted(members.length, 'process', 'processes')}
      </summary>
      ${limited(sorted, (shown) => table(columns, shown.map(processRow)), 'who all')}
    </details>`
  );
}

export function processes({ clocks, onSystemClock, scope }: View): Html {
  return section('processes', 'Processes', SCOPES[scope], [
    clocks.map((clock, index) =>
      processGroup(clock.title, colourClass(index), clock.processes, true),
    ),
    onSystemClock instanceof Refusal
      ? note(refusalText(onSystemClock))
      : processGroup('System clock', 'system', onSystemClock, false),
  ]);
}

export function rules(set: View['rules'], zone: Zone): Html {
  if (set instanceof Refusal) return section('rules', 'Rules', null, note(refusalText(set)));
  const columns = {
    Line: 'number pid',
    Program: '',
    UID: '',
    GID: '',
    eUID: '',
    eGID: '',
    Clock: 'code',
    Flags: '',
    Reads: 'number',
  };
  const draw = (shown: readonly (typeof set.rules)[number][]): Html =>
    table(
      columns,
      shown.map((rule) => [
        rule.line,
        // As written, since the report's own fields hold ids and not names.
        ...splitWords(rule.text).slice(0, 1 + ID_COLUMNS.length),
        rule.definition,
        (['always', 'inherit'] as const).map(
          (flag) => rule[flag] && html`<span class="chip">${flag}</span> `,
        ),
        rule.clock === null ? 'no such clock' : clockTime(rule.clock, zone),
      ]),
    );
  const source =
    set.file !== null &&
    set.loadedAt !== null &&
    `${set.file}, loaded ${localTime(set.loadedAt, zone)}`;
  const body =
    set.rules.length === 0 ? note('No rules are loaded.') : limited(set.rules, draw, 'config show');
  return section('rules', 'Rules', source, body);
}

export function events(records: View['events'], zone: Zone): Html {
  const title = 'Recent events';
  if (records instanceof Refusal) return section('events', title, null, note(refusalText(records)));
  const rows = records.map(({ realTime, kind, user, text }) => [
    localTime(realTime, zone),
    user === null ? 'daemon' : (user.name ?? user.uid),
    [
      (kind === 'fault' || kind === 'refusal') && html`<span class="chip bad">${kind}</span> `,
      text,
    ],
  ]);
  const columns = { 'Real time': 'code when', By: 'user', Event: 'wraps' };
  return section(
    'events',
    title,
    'Newest first',
    rows.length === 0 ? note('None yet.') : table(columns, rows),
  );
}
