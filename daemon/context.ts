import type { Paths } from '../shared/paths';
import type { ClockBook } from './clocks/book';
import type { UserNames } from './host/accounts';
import type { Recorder } from './recorder';
import type { Turns } from './server/turns';
import type { State } from './store/state';

/** The parts that last as long as the daemon, whether or not it is enabled. */
export interface Context {
  readonly paths: Paths;
  readonly state: State;
  readonly book: ClockBook;
  readonly names: UserNames;
  readonly recorder: Recorder;
  /** Whatever changes clocks or processes takes a turn. */
  readonly turns: Turns;
}

export function recordFault({ recorder }: Context, text: string): void {
  recorder.recordEvent({ caller: null, kind: 'fault', text });
}

export function recordNotice({ recorder }: Context, text: string): void {
  recorder.recordEvent({ caller: null, kind: 'notice', text });
}
