/** V8 is tuned for speed, and would keep whatever the busiest moment took. A daemon should not. */

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const QUIET_MS = 3000;
const WORTH_COLLECTING_BYTES = 4 << 20;

let collect: (() => void) | undefined;
let timer: NodeJS.Timeout | undefined;
let residentAfterCollection = 0;

export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=30');
}

function giveBack(): void {
  if (process.memoryUsage.rss() < residentAfterCollection + WORTH_COLLECTING_BYTES) return;
  if (collect === undefined) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  // The first frees the garbage, and the second packs what is left.
  collect();
  collect();
  residentAfterCollection = process.memoryUsage.rss();
}

/** Call after any work; memory goes back to the system once none has come for a while. */
export function giveBackWhenQuiet(): void {
  timer = timer?.refresh() ?? setTimeout(giveBack, QUIET_MS).unref();
}
