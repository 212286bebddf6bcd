import { requireProgram, useSandbox } from '../harness';
import { openTerminal } from './support';

const sandbox = useSandbox();
const it = requireProgram('tmux');
const WAITING = /HourGlass:\s*$/;

async function openPrompt() {
  const terminal = await openTerminal(sandbox);
  await terminal.type('hourglass');
  await terminal.sees(WAITING);
  return terminal;
}

it("the prompt sets the shell's clock, survives an error and restores the terminal", async () => {
  const terminal = await openPrompt();
  await terminal.type('sedate');
  await terminal.sees(/Did you mean "setdate"\?\nHourGlass:/);
  await terminal.type('setdate act 2000-1-1');
  await terminal.sees(/after alter: +2000-01-01.*\nHourGlass:/);
  await terminal.type('//');
  await terminal.sees(/shell>\s*$/);
  await terminal.type('echo "$? $(date +%F) $(stty -a | grep -oE -- "-?icanon")"');
  await terminal.sees(/^0 2000-01-01 icanon$/m);
});

it('Tab completes commands, keywords and file names', async () => {
  sandbox.write('month-end.rules', '');
  const terminal = await openPrompt();
  await terminal.press('conf Tab');
  await terminal.sees(/HourGlass: config\s*$/);
  await terminal.press('reads Tab');
  await terminal.sees(/config readshow\s*$/);
  await terminal.press('mon Tab');
  await terminal.sees(/config readshow month-end.rules\s*$/);
});

it('history lasts from one run to the next, Ctrl-C clears the line and Ctrl-D leaves', async () => {
  const terminal = await openPrompt();
  await terminal.type('parse 2044-04-04');
  await terminal.sees(/Since 1970[^]*HourGlass:\s*$/);
  await terminal.press('shutdown');
  await terminal.sees(/shutdown/);
  await terminal.press('C-c');
  await terminal.sees(WAITING);
  await terminal.press('C-d');
  await terminal.sees(/shell>\s*$/);

  const next = await openPrompt();
  await next.press('Up');
  await next.sees(/HourGlass: parse 2044-04-04\s*$/);
});

it('output waits after each screenful, until paging is reset', async () => {
  const terminal = await openPrompt();
  const asks = (last: string) =>
    new RegExp(`${last}.*\\nHit <return> to continue, / to stop:\\s*$`);
  await terminal.type('set lines 6');
  await terminal.type('help');
  await terminal.sees(asks('setdate'));
  await terminal.press('Enter');
  await terminal.sees(asks('run'));
  await terminal.press('/');
  await terminal.sees(/run .*\nHourGlass:\s*$/);

  await terminal.type('reset paging');
  await terminal.type('help');
  await terminal.sees(/says\s+more.\nHourGlass:\s*$/);
});

it('run has the terminal while it lasts, and Ctrl-C ends only it', async () => {
  const terminal = await openPrompt();
  await terminal.type(`run 2035-01-01 -- sh -c 'date +%Y; read word; echo got-$word; sleep 600'`);
  await terminal.sees(/^2035$/m);
  await terminal.type('keys');
  await terminal.sees(/got-keys/);
  await terminal.press('C-c');
  await terminal.sees(WAITING);
  await terminal.type('version');
  await terminal.sees(/HourGlass: version\nHourGlass for Linux/);
});

it("a sandbox's shell has the terminal and its size, and gives it back", async () => {
  const terminal = await openTerminal(sandbox);
  await terminal.type('PS1=# SHELL=/bin/sh hourglass sandbox');
  await terminal.sees(/"exit" leaves it.\n#\s*$/);
  await terminal.tmux('resize-window -x 100 -y 30');
  await terminal.type('hourglass setdate 2035-01-01; date +%Y; stty size; exit 7');
  await terminal.sees(/^2035\n30 100\nshell>/m);
  await terminal.type('echo "$? $(stty -a | grep -oE -- "-?icanon")"');
  await terminal.sees(/^7 icanon$/m);
});
