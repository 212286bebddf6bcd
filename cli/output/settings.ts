/** What `set` and `reset` change, for one run of the command. */

import { fstatSync } from 'node:fs';

export interface Settings {
  /** Null follows the environment and the terminal. */
  columns: number | null;
  lines: number | null;
  paging: boolean;
  gmt: boolean;
}

export const DEFAULT_SETTINGS: Readonly<Settings> = {
  columns: null,
  lines: null,
  paging: true,
  gmt: false,
};

export const SIZE_LIMITS = { columns: [20, 10_000], lines: [3, 10_000] } as const;

function sizeFromEnvironment(name: keyof typeof SIZE_LIMITS): number | undefined {
  const size = Number(process.env[name.toUpperCase()]);
  const [least, most] = SIZE_LIMITS[name];
  return Number.isInteger(size) && size >= least && size <= most ? size : undefined;
}

/** Touching `process.stdout` sets up a stream, which a pipe or a file can do without. */
function terminalSize(name: 'columns' | 'rows'): number | undefined {
  return (fstatSync(1).isCharacterDevice() && process.stdout[name]) || undefined;
}

/** Undefined when nothing states a width, as in a pipe. */
export function statedColumns(settings: Settings): number | undefined {
  return settings.columns ?? sizeFromEnvironment('columns') ?? terminalSize('columns');
}

export function columnsOf(settings: Settings): number {
  return statedColumns(settings) ?? 80;
}

export function linesOf(settings: Settings): number {
  return settings.lines ?? sizeFromEnvironment('lines') ?? terminalSize('rows') ?? 24;
}
