/** Lengths of time, in seconds. */

export const HOUR_SECONDS = 3600;
export const DAY_SECONDS = 86_400;
/** The mean, for rough distances only. */
export const YEAR_SECONDS = 365.25 * DAY_SECONDS;

/** Reads `[+-]h[:mm[:ss]]`. The hours count for `mostHours` at most. */
export function spanSeconds(span: string, mostHours = Infinity): number {
  const [hours = 0, minutes = 0, seconds = 0] = span.replace(/^[-+]/, '').split(':').map(Number);
  const size = Math.min(hours, mostHours) * HOUR_SECONDS + minutes * 60 + seconds;
  return span.startsWith('-') ? -size : size;
}
