/** Which daemon the API talks to, and in which zone it means its dates. */

import type { Paths } from '../../shared/paths';

export interface Link {
  readonly paths: Paths;
  readonly timeZone: string;
}
