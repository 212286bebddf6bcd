import type { Result } from '../../test/harness/session';
import type { Pool } from './pools';

/** By the name of a case, such as `posix/sem_wait/1-1`: a word such as `pass`. */
export type Outcomes = Map<string, string>;

/** One run of a program, which holds one case or many. */
export interface Job {
  readonly name: string;
  /** Shell words. */
  readonly command: string;
  /** A new, empty one unless given. */
  readonly directory?: string;
  readonly limitSeconds: number;
  readonly pool: Pool;
  outcomes(result: Result): Outcomes;
}

export interface Suite {
  readonly name: string;
  jobs(isChosen: (caseName: string) => boolean): Job[];
}

export const NOT_RUN = 'not run';
/** The status of run-case when its limit has passed. */
export const TIMED_OUT = 124;

/** Names an exit status of run-case, given the suite's own names for some. */
export function outcomeOf(status: number, names: Readonly<Record<number, string>>): string {
  if (status === TIMED_OUT) return 'timeout';
  return names[status] ?? (status > 128 ? `signal ${status - 128}` : `status ${status}`);
}
