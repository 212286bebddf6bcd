/** From a line to its reply. Access is decided here, once, before any handler runs. */

import type { Permissions } from '../../shared/protocol/control';
import type { Failure, Reply } from '../../shared/protocol/envelope';
import type { OperationName, ParamsOf } from '../../shared/protocol/operations';
import { PROTOCOL_VERSION, toFailure } from '../../shared/protocol/wire';
import { Refusal } from '../../shared/refusal';
import type { Turns } from '../control/turns';
import { Allowance } from '../logs/allowance';
import type { ControlEvent } from '../logs/logs';
import type { Access, Handler, Handlers } from '../operations/handler';
import { notPermitted, type Caller } from '../processes/caller';
import { MAX_LOGGED_PER_USER_MINUTE } from './limits';
import { checkRequest, checkResult, parseRequest } from './validation';

export interface DispatchOptions {
  readonly handlers: Handlers;
  readonly turns: Turns;
  readonly permissions: () => Permissions;
  readonly recordEvent: (event: ControlEvent) => void;
}

export function describeFailure(error: unknown): Failure {
  if (error instanceof Refusal) return toFailure(error);
  return {
    code: 'internal-error',
    message: `The daemon failed: ${error instanceof Error ? error.message : String(error)}`,
    mend: '"hourglass contact" says how to report this.',
  };
}

function denial(command: string, access: Access): Refusal {
  const cause = `only root may use "${command}"`;
  if (access === 'root') return notPermitted(cause);
  return notPermitted(cause, `Run it as root, or ask root to run: hourglass allow ${access}`);
}

export class Dispatcher {
  private readonly logAllowance = new Allowance<number>(MAX_LOGGED_PER_USER_MINUTE);

  constructor(private readonly options: DispatchOptions) {}

  permits(caller: Caller, access: Access): boolean {
    if (caller.uid === 0 || access === 'anyone') return true;
    return access !== 'root' && this.options.permissions()[access];
  }

  async answer(line: string, caller: Caller): Promise<Reply> {
    let id: number | null = null;
    try {
      const request = parseRequest(line);
      id = request.id;
      const name = checkRequest(request);
      const params = request.params as ParamsOf<typeof name>;
      const result = await this.options.turns.runFor(caller.uid, () =>
        this.perform(name, params, caller),
      );
      return { version: PROTOCOL_VERSION, id, result };
    } catch (error) {
      if (!(error instanceof Refusal)) {
        const text = error instanceof Error ? (error.stack ?? error.message) : String(error);
        this.recordSparingly(caller, 'fault', text);
      }
      return { version: PROTOCOL_VERSION, id, error: describeFailure(error) };
    }
  }

  private async perform<Name extends OperationName>(
    name: Name,
    params: ParamsOf<Name>,
    caller: Caller,
  ): Promise<unknown> {
    const { handlers, recordEvent } = this.options;
    const handler: Handler<Name> = handlers[name];
    const command = handler.audit?.(params) ?? null;
    try {
      const access = typeof handler.access === 'string' ? handler.access : handler.access(params);
      if (!this.permits(caller, access)) {
        throw denial(handler.title?.(params) ?? command ?? name.replace('.', ' '), access);
      }
      const result = await handler.run(params, caller);
      if (command !== null && access === 'anyone') this.recordSparingly(caller, 'command', command);
      else if (command !== null) recordEvent({ caller, kind: 'command', text: command });
      checkResult(name, result);
      return result;
    } catch (error) {
      if (command !== null && error instanceof Refusal) {
        this.recordSparingly(caller, 'refusal', `${command}: ${error.message}`);
      }
      throw error;
    }
  }

  private recordSparingly(caller: Caller, kind: ControlEvent['kind'], text: string): void {
    const { recordEvent } = this.options;
    const grant = caller.uid === 0 ? 'granted' : this.logAllowance.take(caller.uid);
    if (grant !== 'refused') recordEvent({ caller, kind, text });
    if (grant !== 'last') return;
    const notice = "For the rest of this minute, only this user's control commands are logged.";
    recordEvent({ caller, kind: 'notice', text: notice });
  }
}
