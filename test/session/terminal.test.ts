import { EARLY_ENTER, startTerminal } from '../command/support';
import { requireProgram, useSandbox } from '../harness';
import { FUTURE, expectReal } from './support';

// The nested sandbox is killed with this one, so its folder must lie in ours.
const sandbox = useSandbox({ env: { TMPDIR: '.' } });
const it = requireProgram('tmux');

/** An interactive bash on a real terminal, on a frozen clock. */
async function openTerminal(shell: string) {
  const terminal = await startTerminal(sandbox, shell, 200, 50);
  await terminal.type(`hourglass setdate absolute @${FUTURE}; echo set-$EPOCHSECONDS`);
  await terminal.sees(new RegExp(`set-${FUTURE}`));
  return terminal;
}

describe.each([
  ['a login shell', 'bash --norc'],
  ['a nested sandbox', 'hourglass sandbox -- bash --norc'],
])('in %s', (_, shell) => {
  it('Ctrl-Z, fg and Ctrl-C work, and the job keeps its clock', async () => {
    const terminal = await openTerminal(shell);
    await terminal.type('read-clocks follow');
    await terminal.press(EARLY_ENTER);
    await terminal.sees(new RegExp(`"time":${FUTURE}`));

    await terminal.press('C-z');
    await terminal.sees(/Stopped +read-clocks follow/);
    await terminal.type('hourglass setdate delta 1 day; fg');
    await terminal.press(EARLY_ENTER);
    await terminal.sees(new RegExp(`"time":${FUTURE + 86400}`));

    await terminal.press('C-c');
    await terminal.type('echo status-$?');
    await terminal.sees(/status-130/);
    expectReal(await sandbox.ok('date +%s'));
  });
});

it('an interactive shell reports no job as stopped', async () => {
  const terminal = await openTerminal('bash --norc');
  await terminal.type('for i in {1..500}; do /bin/true | cat; done; echo ran-$i jobs-$(jobs)-');
  await terminal.sees(/ran-500 jobs--/);
  expect(await terminal.screen()).not.toContain('Stopped');
});

requireProgram(
  'tmux',
  'gdb',
  'strace',
)('gdb and strace take Ctrl-C as usual', async () => {
  const terminal = await openTerminal('bash --norc');
  await terminal.type(`gdb -q -nx -iex 'set debuginfod enabled off' -ex 'run follow' read-clocks`);
  await terminal.press(EARLY_ENTER);
  await terminal.sees(new RegExp(`"time":${FUTURE}`));
  await terminal.press('C-c');
  await terminal.sees(/received signal SIGINT[^]*\(gdb\)/);
  await terminal.type('quit');
  await terminal.sees(/Quit anyway/);
  await terminal.type('y');

  await terminal.type(`strace -f -e trace=write sh -c 'date +traced-%s; sleep 600'`);
  await terminal.sees(new RegExp(`write\\(1, "traced-${FUTURE}[^]*attached`));
  await terminal.press('C-c');
  await terminal.type('echo status-$?');
  await terminal.sees(/status-130/);
  expect(await terminal.screen()).not.toMatch(/SIGSTOP|SIGCONT/);
});
