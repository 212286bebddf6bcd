/** Where every file lives. `HOURGLASS_HOME` moves them all into one folder. */

import { join, resolve } from 'node:path';

/** `sun_path` holds 108 bytes, and Node cuts a longer path short without a word. */
export const MAX_SOCKET_PATH_BYTES = 107;

export interface Paths {
  /** The folder that HOURGLASS_HOME names, or null for the system's own folders. */
  readonly home: string | null;
  /** The default rule file is the first of these that exists. */
  readonly ruleFiles: readonly [string, ...string[]];
  readonly runFolder: string;
  readonly socket: string;
  readonly gateSocket: string;
  /** Holds the daemon's PID, and is locked for as long as it runs. */
  readonly pidFile: string;
  /** The clocks' pages, which every process on a clock maps. */
  readonly board: string;
  readonly cacheFolder: string;
  /** The runtime's code and the scanner's plans, which they map too. */
  readonly runtimeFile: string;
  readonly stateFolder: string;
  readonly stateStore: string;
  readonly recordStore: string;
  readonly logFolder: string;
  readonly callLog: string;
  readonly eventLog: string;
}

export function resolvePaths(environment: Readonly<Record<string, string | undefined>>): Paths {
  const home = environment.HOURGLASS_HOME ? resolve(environment.HOURGLASS_HOME) : null;
  const runFolder = home ?? '/run/hourglass';
  const stateFolder = home ?? '/var/lib/hourglass';
  const cacheFolder = home ?? '/var/cache/hourglass';
  const logFolder = home ?? '/var/log/hourglass';
  return {
    home,
    ruleFiles:
      home === null
        ? ['/etc/hourglass/hgconfig', '/opt/allegro/hourglass/hgconfig']
        : [join(home, 'hgconfig')],
    runFolder,
    socket: join(runFolder, 'hourglass.sock'),
    gateSocket: join(runFolder, 'gate.sock'),
    pidFile: join(runFolder, 'hourglass.pid'),
    board: join(runFolder, 'board'),
    cacheFolder,
    runtimeFile: join(cacheFolder, 'runtime'),
    stateFolder,
    stateStore: join(stateFolder, 'state.db'),
    recordStore: join(stateFolder, 'records.db'),
    logFolder,
    callLog: join(logFolder, 'hourglass_call.log'),
    eventLog: join(logFolder, 'hourglass_event.log'),
  };
}
