/** Bounds and defaults that the command states too. This file loads no library. */

/** The most that the kernel allows. */
export const MAX_PID = 4_194_304;

export const DEFAULT_LOG_LAYOUT = { intervalSeconds: 20, pageLines: 55, formFeed: false } as const;
