/** The status with which a failure ends the process: 1, unless the refusal was given another. */

import { Refusal } from '../../shared/refusal';

const statuses = new WeakMap<Refusal, number>();

/** The first status stays, since the code nearest to the failure knows best. */
export function withExitStatus<Thrown>(error: Thrown, status: number): Thrown {
  if (error instanceof Refusal && !statuses.has(error)) statuses.set(error, status);
  return error;
}

export function exitStatusOf(error: unknown): number {
  return (error instanceof Refusal ? statuses.get(error) : undefined) ?? 1;
}
