/** What the server needs to know of an operation. */

import type { OperationName, ParamsOf, ResultOf } from '../../shared/protocol/operations';
import type { Caller } from '../processes/caller';

/** `control` and `logging` mean root, or anyone once root has allowed them. */
export type Access = 'anyone' | 'control' | 'logging' | 'root';

/** Handlers run one at a time, and throw a Refusal to refuse. */
export interface Handler<Name extends OperationName> {
  readonly access: Access | ((params: ParamsOf<Name>) => Access);
  /** The command as the event log shows it, done or refused; null for a mere question. */
  readonly audit?: (params: ParamsOf<Name>) => string | null;
  /** What a refusal calls a question, where the name of the operation is not enough. */
  readonly title?: (params: ParamsOf<Name>) => string;
  readonly run: (
    params: ParamsOf<Name>,
    caller: Caller,
  ) => ResultOf<Name> | Promise<ResultOf<Name>>;
}

export type Handlers<Names extends OperationName = OperationName> = {
  readonly [Name in Names]: Handler<Name>;
};
