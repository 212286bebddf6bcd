/** Every operation but those of the logs. */

import type { logOperations } from '../../shared/protocol/logs';
import type { OperationName } from '../../shared/protocol/operations';
import type { Context } from '../context';
import type { Lifecycle } from '../lifecycle';
import type { Handlers } from '../server/handler';
import { attachHandlers } from './attach';
import { configHandlers } from './config';
import { controlHandlers } from './control';
import { detachHandlers } from './detach';
import { explainHandlers } from './explain';
import { namedClockHandlers } from './named-clocks';
import { nowHandlers } from './now';
import { setdateHandlers } from './setdate';
import { statusHandlers } from './status';
import { whoHandlers } from './who';

export function operationHandlers(
  context: Context,
  lifecycle: Lifecycle,
  stop: () => Promise<void>,
): Handlers<Exclude<OperationName, keyof typeof logOperations>> {
  return {
    ...controlHandlers(context, lifecycle, stop),
    ...statusHandlers(context, lifecycle),
    ...nowHandlers(context, lifecycle),
    ...setdateHandlers(lifecycle),
    ...attachHandlers(lifecycle),
    ...detachHandlers(lifecycle),
    ...namedClockHandlers(context, lifecycle),
    ...configHandlers(context, lifecycle),
    ...whoHandlers(lifecycle),
    ...explainHandlers(context, lifecycle),
  };
}
