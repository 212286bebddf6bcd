/** Puts the daemon's parts together, and takes them apart again. */

import type { Paths } from '../shared/paths';
import { Refusal } from '../shared/refusal';
import { CallCounter } from './control/call-counter';
import { Changes } from './control/changes';
import { Lifecycle } from './control/lifecycle';
import { Observer } from './control/observer';
import { Turns } from './control/turns';
import { UserNames } from './host/accounts';
import { lockFolder } from './host/locks';
import { readPidScope, requireOwnProc } from './host/proc';
import { prepareFolders } from './host/safe-files';
import { Logs } from './logs/logs';
import { operationHandlers } from './operations';
import { Dispatcher } from './server/dispatch';
import { listen } from './server/server';
import { State } from './store/state';
import { Store } from './store/store';

export interface Daemon {
  /** As the command `shutdown`. */
  readonly shutDown: () => void;
  readonly noteCrash: (error: Error) => void;
}

/** Long enough for the reply to `shutdown` to be written. */
const LINGER_MS = 10;

function openStore(paths: Paths): Store {
  try {
    return new Store(paths.stateStore);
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
  const store = openStore(paths);
  const state = new State(store, readPidScope());
  const names = new UserNames();
  const turns: Turns = new Turns(() => running()?.leapKeeper);
  const logs: Logs = new Logs(paths, names, {
    applyNeeds: async () => running()?.committer.republish(),
    drain: () => running()?.plane.drain(),
    lostCallEvents: () => running()?.plane.statistics().lostCallEvents ?? 0,
  });
  const calls: CallCounter = new CallCounter(state, () => running());
  const lifecycle = new Lifecycle({ files: paths, state, logs, calls, turns });
  const { running } = lifecycle;
  const observer = new Observer(state, names, running);
  const changes = new Changes(state, observer, running);

  const stop = async (): Promise<void> => {
    await lifecycle.disable();
    server.close();
    // This takes the next turn and never gives it up, so nothing runs on a closed store.
    void turns.run(async () => {
      await new Promise((resolve) => setTimeout(resolve, LINGER_MS));
      logs.recordNotice('The daemon ended.');
      logs.close();
      store.close();
      unlock();
      process.exit(0);
    });
  };
  const dispatcher = new Dispatcher({
    handlers: operationHandlers({
      paths,
      state,
      names,
      logs,
      lifecycle,
      calls,
      observer,
      changes,
      stop,
    }),
    turns,
    permissions: () => state.book.contents.permissions,
    recordEvent: (event) => logs.recordEvent(event),
  });

  // Until then the daemon may be on the clock of whoever started it, so nothing is logged before.
  await turns.run(() => lifecycle.restore());
  logs.recordNotice(`The daemon started as PID ${process.pid}.`);
  const server = await listen(paths.socket, dispatcher);
  return {
    shutDown: () => void turns.run(stop),
    noteCrash: (error): void => {
      logs.recordFault(`The daemon crashed: ${error.stack ?? error.message}`);
      logs.close();
    },
  };
}
