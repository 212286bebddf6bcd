/** Tables, labelled values and wrapped prose. */

import { printable } from '../../shared/text/printable';

export interface Column<Row> {
  readonly title: string;
  readonly cell: (row: Row) => string | number;
  readonly align?: 'right';
  /** Longer cells are cut, so that one of them does not widen every row. */
  readonly widest?: number;
}

const GAP = '  ';
const LEAST_LAST_COLUMN = 16;

function cut(text: string, width: number): string {
  return text.length <= width ? text : `${[...text].slice(0, width - 3).join('')}...`;
}

/** With a width, the last column is cut to fit it. */
export function table<Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  width: number = Infinity,
): string[] {
  const grid = [
    columns.map((column) => column.title),
    ...rows.map((row) =>
      columns.map((column) => cut(printable(String(column.cell(row))), column.widest ?? Infinity)),
    ),
  ];
  const widths = columns.map((_, index) =>
    grid.reduce((widest, cells) => Math.max(widest, cells[index]?.length ?? 0), 0),
  );
  const used = widths.slice(0, -1).reduce((sum, each) => sum + each + GAP.length, 0);
  const fit = (text: string, index: number): string => {
    if (columns[index]?.align === 'right') return text.padStart(widths[index] ?? 0);
    if (index < columns.length - 1) return text.padEnd(widths[index] ?? 0);
    return cut(text, Math.max(width - used, LEAST_LAST_COLUMN));
  };
  return grid.map((cells) => cells.map(fit).join(GAP).trimEnd());
}

export type Field = readonly [label: string, value: string];

export function fields(pairs: readonly Field[]): string[] {
  const width = Math.max(...pairs.map(([label]) => label.length)) + 2;
  return pairs.map(([label, value]) => `${label}:`.padEnd(width) + value);
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' ? line : `  ${line}`));
}

function wrapParagraph(paragraph: string, width: number): string[] {
  const lines: string[] = [];
  let line = '';
  for (const word of paragraph.split(/\s+/)) {
    if (line !== '' && line.length + word.length >= width) {
      lines.push(line);
      line = '';
    }
    line += line === '' ? word : ` ${word}`;
  }
  return [...lines, line];
}

/** Blank lines part paragraphs, and an indented paragraph is kept as it is. */
export function wrap(text: string, width: number): string[] {
  return text
    .split('\n\n')
    .flatMap((part) => [
      '',
      ...(part.startsWith(' ') ? part.split('\n') : wrapParagraph(part, width)),
    ])
    .slice(1);
}
