/** Everything that a command prints goes through here, so that no text can act on the terminal. */

import type { Problem, Warning } from '../../shared/protocol/common';
import { printable } from '../../shared/text/printable';
import { jsonDocument } from '../json/document';
import type { ReportData, ReportName } from '../json/reports';
import { DEFAULT_SETTINGS, type Settings } from './settings';
import { writeAll, writeError } from './write';

export interface Pager {
  /** Asks the user at the end of a page, and throws to stop. */
  beforeLine(line: string): void;
}

export interface Copier {
  write(text: string): void;
  close(): void;
}

const BATCH_CHARACTERS = 65_536;

export function problemLine(problem: Problem, severity: 'error' | 'warning'): string {
  const place = problem.line > 0 ? `${problem.file}:${problem.line}` : problem.file;
  return `${place}: ${severity}: ${problem.message}`;
}

export class Output {
  readonly settings: Settings = { ...DEFAULT_SETTINGS };
  /** The running command was given `--json`. */
  json = false;
  pager: Pager | null = null;
  copier: Copier | null = null;

  /** Control characters in a line, newlines included, are shown as escapes. */
  print(...lines: string[]): void {
    this.printAll(lines);
  }

  printAll(lines: Iterable<string>): void {
    let batch = '';
    for (const line of lines) {
      const safeLine = printable(line);
      this.pager?.beforeLine(safeLine);
      batch += `${safeLine}\n`;
      if (this.pager === null && batch.length < BATCH_CHARACTERS) continue;
      this.write(batch);
      batch = '';
    }
    this.write(batch);
  }

  /** The data as JSON under `--json`, and otherwise the lines that `render` gives. */
  report<Name extends ReportName>(
    name: Name,
    data: ReportData<Name>,
    render: () => Iterable<string>,
  ): void {
    if (this.json) this.write(jsonDocument(name, data));
    else this.printAll(render());
  }

  /** On standard error. */
  remark(...lines: string[]): void {
    writeError(lines.map((line) => `${printable(line)}\n`).join(''));
  }

  warn(warnings: readonly (Warning | Problem)[]): void {
    for (const warning of warnings) {
      this.remark(
        'file' in warning
          ? problemLine(warning, 'warning')
          : `hourglass: warning: ${warning.message}`,
      );
    }
  }

  endCopy(): void {
    const { copier } = this;
    this.copier = null;
    copier?.close();
  }

  /** Unescaped, so only for text of our own making. */
  write(text: string): void {
    writeAll(1, text);
    this.copier?.write(text);
  }
}
