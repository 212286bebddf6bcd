/** What `set` and `reset` change, for one run of the command. */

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

/** Undefined when nothing states a width, as in a pipe. */
export function statedColumns(settings: Settings): number | undefined {
  return settings.columns ?? sizeFromEnvironment('columns') ?? (process.stdout.columns || undefined);
}

export function columnsOf(settings: Settings): number {
  return statedColumns(settings) ?? 80;
}

export function linesOf(settings: Settings): number {
  return settings.lines ?? sizeFromEnvironment('lines') ?? (process.stdout.rows || 24);
}
