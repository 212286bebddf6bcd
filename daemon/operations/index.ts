/** Every operation. */

import { attachHandlers } from './attach';
import { configHandlers } from './config';
import { explainHandlers } from './explain';
import type { Handlers } from './handler';
import { lifecycleHandlers } from './lifecycle';
import { loggingHandlers } from './logging';
import { namedClockHandlers } from './named-clocks';
import { nowHandlers } from './now';
import type { Services } from './services';
import { setdateHandlers } from './setdate';
import { settingHandlers } from './settings';
import { showlogHandlers } from './showlog';
import { statusHandlers } from './status';
import { whoHandlers } from './who';

export function operationHandlers(services: Services): Handlers {
  return {
    ...lifecycleHandlers(services),
    ...settingHandlers(services),
    ...statusHandlers(services),
    ...nowHandlers(services),
    ...setdateHandlers(services),
    ...attachHandlers(services),
    ...namedClockHandlers(services),
    ...configHandlers(services),
    ...whoHandlers(services),
    ...explainHandlers(services),
    ...loggingHandlers(services.logs),
    ...showlogHandlers(services.logs),
  };
}
