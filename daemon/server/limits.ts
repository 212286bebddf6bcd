/**
 * What one user may take of the daemon. docs/trust.md lists these, and clocks/quota.ts has one
 * more.
 */

export const MAX_MESSAGE_BYTES = 64 * 1024;

/** Enough for the largest rule file in base64, for those who may load one. */
export const MAX_CONTROL_MESSAGE_BYTES = 2 * 1024 * 1024;

export const MAX_CONNECTIONS_PER_USER = 64;

/** Root's connections, and separately those of all other users together. */
export const MAX_CONNECTIONS = 1024;

/** Of a user's refusals, and of the commands that need no permission. */
export const MAX_LOGGED_PER_USER_MINUTE = 600;
