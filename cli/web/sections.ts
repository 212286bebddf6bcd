/** The page's summary and its tables: processes, rules and events. */

import { CALLS } from '../../shared/calls';
import type { StatusReport } from '../../shared/protocol/control';
import type { ProcessReport } from '../../shared/protocol/processes';
import { Refusal } from '../../shared/refusal';
import { COLUMN_TITLES, ID_COLUMNS, NAME_COLUMNS, RULE_FLAGS } from '../../shared/rules/rule';
import { countedProcesses, nameOrUid, switchedNames } from '../../shared/text/phrases';
import { splitWords } from '../../shared/text/words';
import type { Zone } from '../../shared/time/zone';
import { timesAltered, timesCalled } from '../output/counts';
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

export function summary({ status, clocks }: View, zone: Zone): Html {
  const tile = (title: string, value: number, detail: string): Html =>
    html`<div>
      <dt>${title}</dt>
      <dd>${count(value)}<small>${detail}</small></dd>
    </div>`;
  const off = switchedNames(status.criteria, false);
  return html`<dl id="summary">
    ${tile('Clocks', clocks.length, `${count(status.namedClockCount)} named`)}
    ${tile('Processes on a private clock', status.processes.private, `of ${count(status.processes.total)}`)}
    ${tile('Altered time calls', timesAltered(status.calls), `since ${localTime(status.callsZeroedAt, zone)}`)}
    ${tile('Rules', status.rules.count, off === '' ? 'all criteria on' : `criteria off: ${off}`)}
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
    nameOrUid(user),
    [program, fault !== null && html` <span class="chip bad">${fault}</span>`],
    command.length > LONGEST_COMMAND ? `${command.slice(0, LONGEST_COMMAND)}…` : command,
    ...CALLS.map((name) => (calls === null ? '-' : count(timesCalled(calls, name)))),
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
      <summary><strong>${title}</strong> ${countedProcesses(members.length)}</summary>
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
    ...Object.fromEntries(ID_COLUMNS.map((column) => [COLUMN_TITLES[column], ''])),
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
        ...splitWords(rule.text).slice(0, NAME_COLUMNS),
        rule.definition,
        RULE_FLAGS.map((flag) => rule[flag] && html`<span class="chip">${flag}</span> `),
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
    user === null ? 'daemon' : nameOrUid(user),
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
