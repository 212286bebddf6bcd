/** A shell that leads the session of a new sandbox, and runs one command at a time. */

import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { executablePath } from '../system/installation';
import { within } from '../system/real-time';

const END_MARK = 'end-of-command';
const GIVE_UP_MS = 300_000;

export interface ShellResult {
  readonly lines: string[];
  readonly status: number;
}

/** The sandbox did not start, or ended early. */
export class SandboxError extends Error {}

export function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** The lines that hold a JSON object, parsed. */
export function jsonLines<Line>({ lines }: Pick<ShellResult, 'lines'>): Line[] {
  return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line) as Line);
}

export class SandboxShell {
  private readonly child = spawn(process.execPath, [executablePath(), 'sandbox', '--', 'sh']);
  private readonly replies = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  private readonly closed = within(
    GIVE_UP_MS,
    new Promise((resolve) => this.child.on('close', resolve)),
    () => this.child.kill(),
  );
  private errors = '';

  constructor() {
    const note = (trouble: Buffer | Error): string => (this.errors += trouble.toString());
    this.child.stderr.on('data', note);
    this.child.on('error', note);
    // Writing to a sandbox that has ended is reported by the read that follows.
    this.child.stdin.on('error', () => undefined);
  }

  /** Gives standard output and standard error together. */
  async run(command: string): Promise<ShellResult> {
    this.child.stdin.write(`{ ${command}; } </dev/null 2>&1; printf '\\n${END_MARK} %s\\n' $?\n`);
    const lines: string[] = [];
    for (;;) {
      const reply = await this.replies.next();
      if (reply.done === true) break;
      const [mark, status] = reply.value.split(' ');
      if (mark === END_MARK) return { lines, status: Number(status) };
      if (reply.value !== '') lines.push(reply.value);
    }
    await this.closed;
    throw new SandboxError(this.errors.trim().replace(/\s*\n\s*/g, ' ') || 'the sandbox ended');
  }

  /** The words that start this same HourGlass, whatever PATH holds. */
  get hourglass(): string {
    return [process.execPath, executablePath()].map(shellWord).join(' ');
  }

  async close(): Promise<void> {
    this.child.stdin.end();
    await this.closed;
  }
}
