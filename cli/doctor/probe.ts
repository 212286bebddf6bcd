/** The program that native/probe/ builds: it makes time calls, and reports each in JSON. */

import { libraryPath } from '../system/installation';
import { shellWord } from './shell';

/** Each build's file has this name, then a dash and the build's. */
export const PROBE_PROGRAM = 'hourglass-probe';

export const BUILDS = ['dynamic', 'static', 'i386', 'i386-time64'] as const;
export type Build = (typeof BUILDS)[number];

export interface ProbeLine {
  readonly call: string;
  readonly result: string;
  readonly seconds: number;
  readonly elapsedMs: number;
  readonly deadlineChanged: boolean;
}

/** The shell word that starts it. */
export function probe(build: Build): string {
  return shellWord(libraryPath(`${PROBE_PROGRAM}-${build}`));
}
