/** Checks each message against its schema. A schema is compiled when it is first needed. */

import Ajv, { type SchemaObject } from 'ajv';
import { Request } from '../../shared/protocol/envelope';
import { OPERATIONS, type OperationName } from '../../shared/protocol/operations';
import { PROTOCOL_VERSION } from '../../shared/protocol/wire';
import { Refusal } from '../../shared/refusal';

const ajv = new Ajv({ meta: false, validateSchema: false });

function complaint(schema: SchemaObject, value: unknown, name: string): string | undefined {
  const validate = ajv.compile(schema);
  return validate(value) ? undefined : ajv.errorsText(validate.errors, { dataVar: name });
}

export function parseRequest(line: string): Request {
  let message: unknown;
  try {
    message = JSON.parse(line);
  } catch {
    throw new Refusal('bad-request', 'The request is not JSON.', 'Send one JSON object a line.');
  }
  const fault = complaint(Request, message, 'request');
  if (fault !== undefined) throw new Refusal('bad-request', fault);
  return message as Request;
}

/** Returns the name of the operation, whose parameters are then known to fit it. */
export function checkRequest({ version, operation, params }: Request): OperationName {
  if (version !== PROTOCOL_VERSION) {
    throw new Refusal(
      'wrong-version',
      `The daemon speaks version ${PROTOCOL_VERSION} of the protocol, not ${version}.`,
      'Restart the daemon after an upgrade.',
    );
  }
  if (!Object.hasOwn(OPERATIONS, operation)) {
    throw new Refusal('unknown-operation', `There is no operation ${JSON.stringify(operation)}.`);
  }
  const name = operation as OperationName;
  const fault = complaint(OPERATIONS[name].params, params, name);
  if (fault !== undefined) throw new Refusal('bad-params', fault);
  return name;
}

export function checkResult(name: OperationName, result: unknown): void {
  const fault = complaint(OPERATIONS[name].result, result, name);
  if (fault !== undefined) throw new Error(`a result breaks its schema: ${fault}`);
}
