/** The calls that read the time, in the order of `hg_read` in native/abi/runtime.h. */

export const CALLS = ['clock_gettime', 'gettimeofday', 'time'] as const;
export type Call = (typeof CALLS)[number];
