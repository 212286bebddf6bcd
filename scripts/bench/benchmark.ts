import type { Sandbox } from '../../test/harness/sandbox';

/** One line of the printed table. */
export interface Figure {
  readonly work: string;
  readonly native?: string;
  readonly hourglass: string;
  readonly libfaketime?: string;
  readonly target?: string;
  readonly met?: boolean;
}

export interface Bench {
  /** New for each benchmark, with no daemon yet. */
  readonly sandbox: Sandbox;
  /** A count of rounds or repeats, multiplied by `--scale`. */
  scaled(count: number): number;
}

export interface Benchmark {
  /** Selects it on the command line. */
  readonly name: string;
  /** Too slow for the default run: it runs only when named, or with `all`. */
  readonly onRequest?: true;
  run(bench: Bench): AsyncIterable<Figure>;
}
