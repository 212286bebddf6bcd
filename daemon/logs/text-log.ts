/** A text log in pages. It is opened for each write, so logrotate needs to send no signal. */

import {
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  openSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import type { LogLayout } from '../../shared/protocol/logs';

const APPEND = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NOFOLLOW;
/** The logs tell what every user runs. */
const MODE = 0o640;

export type PageLayout = Pick<LogLayout, 'pageLines' | 'formFeed'>;

export class TextLog {
  private page = 0;
  private linesLeft = 0;

  constructor(
    public path: string,
    private layout: PageLayout,
    private readonly heading: (page: number) => string,
  ) {}

  /** The next line starts a page. */
  turnPage(layout: PageLayout): void {
    this.layout = layout;
    this.linesLeft = 0;
  }

  moveTo(path: string): void {
    renameSync(this.path, path);
    this.path = path;
  }

  /** Writes all of the lines, or throws and leaves none of them. */
  append(lines: readonly string[]): void {
    const fd = openSync(this.path, APPEND, MODE);
    try {
      const { size } = fstatSync(fd);
      if (size === 0) this.page = this.linesLeft = 0;
      const { page, linesLeft } = this;
      try {
        writeFileSync(fd, this.paginate(lines, size === 0));
      } catch (error) {
        Object.assign(this, { page, linesLeft });
        ftruncateSync(fd, size);
        throw error;
      }
    } finally {
      closeSync(fd);
    }
  }

  private paginate(lines: readonly string[], atTop: boolean): string {
    const { pageLines, formFeed } = this.layout;
    let text = '';
    for (const line of lines) {
      if (pageLines > 0 && this.linesLeft === 0) {
        if (formFeed && !(atTop && text === '')) text += '\f';
        text += `${this.heading(++this.page)}\n`;
        this.linesLeft = pageLines;
      }
      text += `${line}\n`;
      this.linesLeft = Math.max(0, this.linesLeft - 1);
    }
    return text;
  }
}
