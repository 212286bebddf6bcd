/** Puts the daemon's parts together, and takes them apart again. */

import type { Paths } from '../shared/paths';
import { Refusal } from '../shared/refusal';
import { ClockBook } from './clocks/book';
import { recordFault, recordNotice, type Context } from './context';
import { UserNames } from './host/accounts';
import { lockFolder } from './host/locks';
import { readPidScope, requireOwnProc } from './host/proc';
import { prepareFolders } from './host/safe-files';
import { Lifecycle } from './lifecycle';
import { openLogs } from './logs';
import { operationHandlers } from './operations';
import { Dispatcher } from './server/dispatch';
import { listen } from './server/server';
import { Turns } from './server/turns';
import { State } from './store/state';
import { Store } from './store/store';

export interface Daemon {
  /** As the command `shutdown`. */
  readonly shutDown: () => void;
  readonly noteCrash: (error: Error) => void;
}

/** Long enough for the reply to `shutdown` to be written. */
const LINGER_MS = 10;

function openState(paths: Paths): State {
  const scope = readPidScope();
  try {
    return new State(new Store(paths.stateStore), scope);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(
      'store-unavailable',
      `Cannot open ${paths.stateStore}: ${(error as Error).message}.`,
      'Check that its disk has room and can be written.',
    );
  }
}

/** Resolves when the daemon answers, with all that a killed one left behind restored. */
export async function startDaemon(paths: Paths): Promise<Daemon> {
  if (process.geteuid?.() !== 0) {
    throw new Refusal('not-root', 'Only root can run the daemon.', 'Start it with sudo.');
  }
  requireOwnProc();
  prepareFolders(paths);
  const unlock = lockFolder(paths.pidFile);
  const state = openState(paths);
  const names = new UserNames();
  const turns = new Turns();
  let running: Lifecycle | undefined = undefined;
  const logs = openLogs({
    paths,
    applyNeeds: async () => void (await running?.governor?.commit()),
    drain: () => running?.governor?.plane.drain(),
    lostCallEvents: () => running?.governor?.plane.statistics().lostCallEvents ?? 0,
    userName: (uid) => names.nameOf(uid),
  });
  const context: Context = {
    paths,
    state,
    book: new ClockBook(state),
    names,
    recorder: logs,
    turns,
  };
  const lifecycle = (running = new Lifecycle(context));

  const stop = async (): Promise<void> => {
    await lifecycle.disable();
    server.close();
    // This takes the next turn and never gives it up, so nothing runs on a closed store.
    void turns.run(async () => {
      await new Promise((resolve) => setTimeout(resolve, LINGER_MS));
      recordNotice(context, 'The daemon ended.');
      logs.close();
      state.store.close();
      unlock();
      process.exit(0);
    });
  };
  const dispatcher = new Dispatcher({
    handlers: { ...operationHandlers(context, lifecycle, stop), ...logs.handlers },
    turns,
    permissions: () => state.get('permissions'),
    recordEvent: (event) => logs.recordEvent(event),
  });

  // Until then the daemon may be on the clock of whoever started it, so nothing is logged before.
  await turns.run(() => lifecycle.restore());
  recordNotice(context, `The daemon started as PID ${process.pid}.`);
  const server = await listen(paths.socket, dispatcher);
  return {
    shutDown: () => void turns.run(stop),
    noteCrash: (error): void => {
      recordFault(context, `The daemon crashed: ${error.stack ?? error.message}`);
      logs.close();
    },
  };
}
