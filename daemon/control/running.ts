/** Puts together the parts that exist only while HourGlass is enabled. */

import { Refusal } from '../../shared/refusal';
import { realNowNs } from '../host/real-time';
import { openDataPlane } from '../kernel/data-plane';
import type { DataPlane, GateFiles } from '../kernel/types';
import type { Logs } from '../logs/logs';
import { WriteLog } from '../logs/write-log';
import type { State } from '../store/state';
import type { CallCounter } from './call-counter';
import { ClockWriter } from './clock-writer';
import { Committer } from './committer';
import { Follower } from './follower';
import { LeapKeeper } from './leap-keeper';
import { kernelSettings, Publisher } from './publisher';
import { recoverFromGateRestart } from './recovery';
import { Tracker } from './tracker';
import type { Turns } from './turns';
import { Upkeep } from './upkeep';
import { WriteAsks } from './write-asks';

/** No operation sees these; it gets an Observer, Changes or a CallCounter. */
export interface Running {
  readonly plane: DataPlane;
  readonly tracker: Tracker;
  readonly committer: Committer;
  readonly upkeep: Upkeep;
  readonly writeAsks: WriteAsks;
  readonly leapKeeper: LeapKeeper;
  /** Returns every process to the real time. */
  readonly close: () => Promise<void>;
}

export interface LastingParts {
  readonly files: GateFiles;
  readonly state: State;
  readonly logs: Pick<
    Logs,
    'needs' | 'recordCall' | 'recordEvent' | 'recordExit' | 'recordFault' | 'recordNotice'
  >;
  readonly calls: CallCounter;
  readonly turns: Turns;
}

export function requireRunning<Parts>(running: Parts | undefined): Parts {
  if (running !== undefined) return running;
  throw new Refusal('not-enabled', 'HourGlass is not enabled.', 'Run "hourglass enable" as root.');
}

export async function startRunning(lasting: LastingParts): Promise<Running> {
  const { files, state, logs, calls, turns } = lasting;
  // The kernel's first events come before the parts that they wake have been made.
  let running: Running | undefined = undefined;
  const inTurn = (task: (parts: Running) => Promise<void>): void => {
    turns
      .run(() => running && task(running))
      .catch((error: Error) => logs.recordFault(error.stack ?? error.message));
  };
  const follower = new Follower(logs, {
    onNews: () => running?.upkeep.schedule(),
    onDisagreement: () => inTurn(({ committer }) => committer.correct()),
    onWrite: (event) => running?.writeAsks.take(event),
  });
  const plane = await openDataPlane({
    files,
    onEvents: (events) => follower.take(events),
    onGateRestarted: (gap) =>
      inTurn((parts) => recoverFromGateRestart({ ...lasting, ...parts }, gap)),
    onHistoryDropped: (id) =>
      follower.logFault(
        `There is no room for the history of clock ${id}, so its files from before its last change look younger than they are.`,
      ),
    onGateMessage: (text) => follower.logFault(`Gate: ${text}.`),
  });
  const entries = plane.listEntries();
  // The store may have missed these ids, and a process may yet pick one up.
  state.book = state.book.reserving([...entries.clockIds, ...entries.timelineIds]);
  const settings = (): ReturnType<typeof kernelSettings> =>
    kernelSettings(state.book, state.get('enabled'), logs.needs());
  const publisher = new Publisher(plane, entries, settings);
  const tracker = new Tracker(plane, follower, state);
  const onCommitted = (): void => upkeep.schedule();
  const committer = new Committer({
    state,
    plane,
    publisher,
    tracker,
    follower,
    logs,
    onCommitted,
  });
  const upkeep = new Upkeep({ state, plane, calls, tracker, committer, logs, inTurn });
  const writer = new ClockWriter({
    state,
    turns,
    follower,
    log: new WriteLog(logs),
    committer: () => running?.committer,
  });
  const writeAsks = new WriteAsks({
    serve: (write) => writer.serve(write),
    answer: (token, answer) => plane.answerWrite(token, answer),
    realNowNs,
  });
  const takeTurn = (): void => inTurn(async () => {});
  const leapKeeper = new LeapKeeper({ state, plane, committer, logs, takeTurn });
  await leapKeeper.takeOver();
  const close = async (): Promise<void> => {
    follower.checkAgainst(null);
    plane.drain();
    running = undefined;
    await plane.close();
  };
  running = { plane, tracker, committer, upkeep, writeAsks, leapKeeper, close };
  tracker.list();
  return running;
}
