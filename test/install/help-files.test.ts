import { checkout, eventually, quote, requireProgram, useSandbox } from '../harness';

const sandbox = useSandbox({ enabled: false });
const share = `${checkout}/build/share`;

requireProgram('man').each([
  [
    'hourglass.1',
    [/SYNOPSIS/, /^ {3}setdate$/m, /hourglass run <clock> -- COMMAND/, /HOURGLASS_HOME/],
  ],
  ['hgconfig.5', [/SYNOPSIS/, /INHERIT/, /yyyymmdd/, /\/etc\/hourglass\/hgconfig/]],
])('man shows %s without a warning', async (page, contents) => {
  const { stdout, stderr } = await sandbox.run(`MANWIDTH=100 man --warnings -l ${share}/${page}`);
  expect(stderr).toBe('');
  for (const pattern of contents) expect(stdout).toMatch(pattern);
});

describe.each([
  ['bash', 'bash --norc', `source ${share}/hourglass.bash`],
  ['zsh', 'zsh -f', `fpath=(${share} $fpath); autoload compinit; compinit -uD`],
])('%s', (name, shell, load) => {
  requireProgram(name, 'tmux')('completes commands, keywords, flags and files', async () => {
    const tmux = (command: string) => sandbox.ok(`tmux -S ${name}.socket -f /dev/null ${command}`);
    const shows = (text: string) =>
      eventually(async () => expect(await tmux('capture-pane -p')).toContain(text));
    sandbox.write('month-end.rules', '');
    await tmux(`new-session -d -x 200 ${quote(shell)}`);
    await tmux(`send-keys ${quote(`${load}; echo ready-$((1 + 1))`)} Enter`);
    await shows('ready-2');

    for (const [typed, completed] of [
      ['setd', 'setdate'],
      ['-setd', '-setdate'],
      ['config reev', 'config reevaluate'],
      ['config load month-', 'config load month-end.rules'],
      ['who --js', 'who --json'],
      ['help crit', 'help criteria'],
      ['run 2035-01-01 -- read-flat', 'run 2035-01-01 -- read-flat-out'],
    ]) {
      await tmux(`send-keys C-u ${quote(`hourglass ${typed}`)} Tab`);
      await shows(`hourglass ${completed}`);
    }
  });
});
