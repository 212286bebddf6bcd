/** Every operation, by name. Import only the types where start-up time matters. */

import type { Static } from '@sinclair/typebox';
import { clockOperations } from './clocks';
import { controlOperations } from './control';
import { logOperations } from './logs';
import { processOperations } from './processes';
import { ruleOperations } from './rules';

export const OPERATIONS = {
  ...controlOperations,
  ...clockOperations,
  ...ruleOperations,
  ...logOperations,
  ...processOperations,
};

export type OperationName = keyof typeof OPERATIONS;
export type ParamsOf<Name extends OperationName> = Static<(typeof OPERATIONS)[Name]['params']>;
export type ResultOf<Name extends OperationName> = Static<(typeof OPERATIONS)[Name]['result']>;
