import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkout, eventually, quote, type Sandbox } from '../harness';

/** The built command in an empty folder that is also its HOURGLASS_HOME, so with no daemon. */
export function useFolder() {
  let folder = '';
  beforeAll(() => void (folder = mkdtempSync(join(tmpdir(), 'hg-command-'))));
  afterAll(() => rmSync(folder, { recursive: true }));
  return {
    path: (name: string) => join(folder, name),
    write: (name: string, contents: string | Buffer, mode = 0o644) =>
      writeFileSync(join(folder, name), contents, { mode }),
    run(script: string, input?: string | Buffer) {
      const PATH = `${checkout}/build/bin:${process.env.PATH}`;
      const env = { PATH, HOURGLASS_HOME: folder, TZ: 'UTC', LANG: 'C.UTF-8' };
      const options = { cwd: folder, env, input, encoding: 'utf8', timeout: 50_000 } as const;
      const { stdout, stderr, status } = spawnSync('bash', ['--norc', '-c', script], options);
      return { stdout, stderr, status };
    },
  };
}

/** Ends a line that is typed ahead. While the shell has the terminal, Enter gives no newline. */
export const EARLY_ENTER = 'C-j';

let terminals = 0;

/** Runs a shell on a real terminal. */
export async function startTerminal(
  owner: Pick<Sandbox, 'ok'>,
  shell: string,
  columns: number,
  rows: number,
) {
  const socket = `tmux-${++terminals}`;
  const tmux = (command: string) => owner.ok(`tmux -S ${socket} -f /dev/null ${command}`);
  const terminal = {
    tmux,
    press: (keys: string) => tmux(`send-keys ${keys}`),
    type: (line: string) => tmux(`send-keys -l -- ${quote(line)} \\; send-keys Enter`),
    screen: () => tmux('capture-pane -p -J -S -'),
    sees: (text: RegExp) => eventually(async () => expect(await terminal.screen()).toMatch(text)),
  };
  await tmux(`new-session -d -x ${columns} -y ${rows} ${quote(shell)}`);
  return terminal;
}

/** An interactive bash in a session of its own, 80 by 24. */
export async function openTerminal(sandbox: Sandbox) {
  const shell = "PS1='shell> ' exec bash --norc";
  const terminal = await startTerminal(await sandbox.login(), shell, 80, 24);
  await terminal.sees(/shell>/);
  return terminal;
}
