/** The `<clock>` that several commands take. The daemon resolves it. */

import { parseClock } from '../../shared/time/parse';
import { callerTimeZone } from '../system/time-zone';
import { type Invocation, isFromShell } from './command';

export const CLOCK_KEYWORDS = [
  'relative',
  'absolute',
  'delta',
  'real',
  'original',
  'speed',
  'warp',
  'idle',
  'files',
  'follow',
  'shift',
];

export const CLOCK_FORMS = `\
  [RELative] DATE [TIME] [speed N]   starts at that time and runs (also RCT)
  ABSolute DATE [TIME]               stays at that time (also ACT)
  DELTA [*] OFFSET [speed N]         moves the private clock (also DT); with
                                     "*" or "real", starts from the real time
  ORIGinal                           the real time
  @NAME                              follows a named clock
  <clock> warp N|idle                in place of a speed: sleeps, timeouts and
                                     monotonic clocks run N times as fast too;
                                     "idle" leaps whenever all threads wait
  <clock> files follow|real|shift    file times follow the clock's history
                                     (the default), stay real, or all move`;

/** Parsed here too: only we know whether a shell had the words, and no daemon need be running. */
export function clockParams(
  words: readonly string[],
  { conversation }: Pick<Invocation, 'conversation'>,
): { clock: string[]; timeZone: string } {
  parseClock(words, { fromShell: isFromShell(conversation) });
  return { clock: [...words], timeZone: callerTimeZone() };
}
