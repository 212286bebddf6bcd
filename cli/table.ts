/** Every command. Each is loaded only when it is run, so that none pays for another's imports. */

import type { Entry } from './syntax/command';

type Row = readonly [names: string, summary: string, load: Entry['load']];

function group(title: string, rows: readonly Row[]): Entry[] {
  return rows.map(([names, summary, load]) => {
    const [name = '', ...synonyms] = names.split(' ');
    return { name, synonyms, group: title, summary, load };
  });
}

// prettier-ignore
export const COMMANDS: readonly Entry[] = [
  ...group('Private clocks', [
    ['setdate', 'Give this session a clock', async () => (await import('./commands/setdate')).setdate],
    ['pause', "Stop this session's clock", async () => (await import('./commands/setdate')).pause],
    ['resume', "Start this session's clock again", async () => (await import('./commands/setdate')).resume],
    ['speed', "Change the speed of this session's clock", async () => (await import('./commands/setdate')).speed],
    ['warp', "Hurry this session's clock, and its sleeps too", async () => (await import('./commands/setdate')).warp],
    ['run', 'Run one command on a clock', async () => (await import('./commands/run')).run],
    ['clocks', 'Create, move and list named clocks', async () => (await import('./commands/clocks')).clocks],
    ['attach', 'Give a running process, cgroup or service a clock', async () => (await import('./commands/attach')).attach],
    ['detach', 'Take an attached clock away', async () => (await import('./commands/attach')).detach],
    ['parse', 'Show how a date is understood', async () => (await import('./commands/parse')).parse],
    ['sandbox', 'Try things in a namespace with its own HourGlass', async () => (await import('./commands/sandbox')).sandbox],
  ]),
  ...group('Rules', [
    ['config', 'Check, load and show hgconfig rules', async () => (await import('./commands/config')).config],
    ['criteria', 'Show or switch the steps of precedence', async () => (await import('./commands/criteria')).criteria],
    ['explain', 'Show why a process has its clock', async () => (await import('./commands/explain')).explain],
  ]),
  ...group('Reports', [
    ['status', 'Show the state of HourGlass and its counters', async () => (await import('./commands/status')).status],
    ['who', 'List processes and their clocks', async () => (await import('./commands/who')).who],
    ['web', 'Serve the status page', async () => (await import('./commands/web')).web],
    ['date', 'Show the date and time', async () => (await import('./commands/date')).date],
    ['dateline', 'Show the date and time in words', async () => (await import('./commands/date')).dateline],
    ['calendar', 'Show the year and the day of the year', async () => (await import('./commands/date')).calendar],
    ['clock', 'Show the time of day', async () => (await import('./commands/date')).clock],
  ]),
  ...group('Logging', [
    ['logging', 'Choose which calls are logged', async () => (await import('./commands/logging')).logging],
    ['logdaemon', 'Start or stop the writing of call records', async () => (await import('./commands/logdaemon')).logdaemon],
    ['showlog', 'Show logged calls or events', async () => (await import('./commands/showlog')).showlog],
    ['buildlog', 'Write the two text logs anew', async () => (await import('./commands/buildlog')).buildlog],
  ]),
  ...group('Control', [
    ['enable', 'Turn HourGlass on', async () => (await import('./commands/lifecycle')).enable],
    ['disable', 'Return every process to the real time', async () => (await import('./commands/lifecycle')).disable],
    ['startup', 'Start the daemon', async () => (await import('./commands/lifecycle')).startup],
    ['shutdown stop', 'Disable HourGlass and end the daemon', async () => (await import('./commands/lifecycle')).shutdown],
    ['doctor test', 'Try what this host covers, in a sandbox', async () => (await import('./commands/doctor')).doctor],
    ['allow', 'Let all users give restricted commands', async () => (await import('./commands/allow')).allow],
    ['disallow', 'Keep restricted commands for root', async () => (await import('./commands/allow')).disallow],
  ]),
  ...group('The prompt and command files', [
    ['use', 'Run the commands in a file, showing each', async () => (await import('./commands/use')).use],
    ['useq', 'Run the commands in a file', async () => (await import('./commands/use')).useq],
    ['set', 'Change how output is shown', async () => (await import('./commands/set')).set],
    ['reset', 'Undo a set', async () => (await import('./commands/set')).reset],
    ['exit quit //', 'Leave the prompt', async () => (await import('./commands/exit')).exit],
  ]),
  ...group('About', [
    ['help ?', 'List the commands, or describe one', async () => (await import('./commands/help')).help],
    ['version what', 'Show the version', async () => (await import('./commands/about')).version],
    ['contact', 'Say how to report a fault', async () => (await import('./commands/about')).contact],
    ['install', 'Say that no licence is needed', async () => (await import('./commands/about')).install],
    ['schema', 'Print the JSON Schema of the --json reports', async () => (await import('./commands/schema')).schema],
    ['complete', 'List completions, for a shell', async () => (await import('./commands/complete')).complete],
  ]),
];
