/** How this run of the command shows its output. */

import { fields } from '../output/layout';
import type { Output } from '../output/output';
import { openPrinter, printerFile } from '../output/printer';
import { columnsOf, linesOf, type Settings, SIZE_LIMITS } from '../output/settings';
import type { Command, Invocation } from '../syntax/command';
import { keyword, spellings, wholeNumber } from '../syntax/words';

const OPTIONS = {
  COLumns: 'columns',
  LINES: 'lines',
  PAGING: 'paging',
  COPYLP: 'copylp',
  GMT: 'gmt',
  LOCaltime: 'localtime',
} as const;

const WIDTHS = ['80', '132'];

type Changes = Partial<Settings> & { copylp?: boolean };

/** All of the words are read before anything is changed. */
function readChanges(words: readonly string[], on: boolean): Changes {
  const changes: Changes = {};
  const rest = words.flatMap((word) => word.split(/[,=]/)).filter(Boolean);
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (WIDTHS.includes(word)) rest.unshift(word);
    const option = WIDTHS.includes(word) ? 'columns' : keyword(word, OPTIONS, 'setting');
    if (option === 'columns' || option === 'lines') {
      const size = on || /^\d/.test(rest[0] ?? '') ? rest.shift() : undefined;
      const [least, most] = SIZE_LIMITS[option];
      changes[option] = on ? wholeNumber(size, `The number of ${option}`, least, most) : null;
    } else if (option === 'localtime') {
      changes.gmt = !on;
    } else {
      changes[option] = on;
    }
  }
  return changes;
}

function show(out: Output): void {
  const { paging, gmt } = out.settings;
  const [columns, lines] = [columnsOf(out.settings), linesOf(out.settings)];
  const [copylp, copylpFile] = [out.copier !== null, printerFile()];
  out.report('settings', { columns, lines, paging, gmt, copylp, copylpFile }, () =>
    fields([
      ['Columns', String(columns)],
      ['Lines', String(lines)],
      ['Paging', paging ? 'on' : 'off'],
      ['Times', gmt ? 'GMT' : 'local'],
      ['Copylp', copylp ? `on, to ${copylpFile ?? 'lp'}` : 'off'],
    ]),
  );
}

function change({ words, out }: Invocation, on: boolean): void {
  const { copylp, ...settings } = readChanges(words, on);
  if (copylp === true) out.copier ??= openPrinter();
  if (copylp === false) out.endCopy();
  Object.assign(out.settings, settings);
  if (words.length === 0 || out.json) show(out);
}

export const set: Command = {
  usage: ['set [80 | 132 | columns N | lines N | paging | copylp | gmt | localtime]...'],
  details: `Alone, shows the settings. They last for this run of hourglass, so they serve at the \
prompt and in use files.

  columns N   the width; 80 and 132 are short for it. The default is
              COLUMNS, else the terminal's, else 80
  lines N     the height. The default is LINES, else the terminal's, else 24
  paging      at the prompt, waits after each screenful (the default)
  copylp      copies output to lp, or to the file that HOURGLASS_LP names
  gmt         shows times in GMT
  localtime   shows times in your zone (the default)`,
  examples: ['set columns 100 gmt'],
  keywords: [...spellings(OPTIONS), ...WIDTHS],
  run: (invocation) => change(invocation, true),
};

export const reset: Command = {
  usage: ['reset [80 | 132 | columns | lines | paging | copylp | gmt | localtime]...'],
  details: `Turns off what "set" turns on. Columns and lines go back to their defaults, and \
"reset copylp" ends the copy and prints it.`,
  keywords: [...spellings(OPTIONS), ...WIDTHS],
  run: (invocation) => change(invocation, false),
};
