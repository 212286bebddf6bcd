/** Every server's work is to add up the numbers from 1 to TERMS, and to wait a little. */

export const TERMS = 2000;

/** Checks an answer of the form `SUM SECONDS`, and gives the seconds. */
export function secondsIn(answer: string): number {
  const [sum, seconds] = answer.split(/\s+/).map(Number);
  if (sum !== (TERMS * (TERMS + 1)) / 2 || !seconds) throw new Error(`a wrong answer: ${answer}`);
  return seconds;
}
