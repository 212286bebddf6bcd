/** All that the operations are given. Each takes only the ones that it names. */

import type { Paths } from '../../shared/paths';
import type { CallCounter } from '../control/call-counter';
import type { Changes } from '../control/changes';
import type { Lifecycle } from '../control/lifecycle';
import type { Observer } from '../control/observer';
import type { UserNames } from '../host/accounts';
import type { Logs } from '../logs/logs';
import type { State } from '../store/state';

export interface Services {
  readonly observer: Observer;
  readonly changes: Changes;
  readonly calls: CallCounter;
  readonly lifecycle: Pick<Lifecycle, 'enable' | 'disable'>;
  /** Disables HourGlass, and ends the daemon once the reply has been sent. */
  readonly stop: () => Promise<void>;
  readonly state: Pick<State, 'get' | 'warnings'>;
  readonly logs: Logs;
  readonly names: Pick<UserNames, 'learn'>;
  readonly paths: Pick<Paths, 'ruleFiles' | 'stateFolder'>;
}

export type Needs<Names extends keyof Services> = Pick<Services, Names>;
