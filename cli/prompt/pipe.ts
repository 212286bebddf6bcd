/** Commands from standard input when that is no terminal: no prompt and no paging. */

import { Refusal } from '../../shared/refusal';
import { decodeText, splitLines } from '../../shared/text/decode';
import { execute } from '../execute';
import { attempt } from '../reports/failure';
import type { Conversation } from '../syntax/command';
import { commandWords, withPlace } from '../syntax/line';

const MAX_PENDING_BYTES = 1 << 20;

/** Each line as soon as it is whole, so that another program can hold a dialogue with us. */
async function* inputLines(): AsyncGenerator<string> {
  let pending = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    pending = Buffer.concat([pending, chunk as Buffer]);
    // Zero bytes mean UTF-16, which cannot be cut at a newline byte.
    const whole = pending.includes(0) ? 0 : pending.lastIndexOf('\n') + 1;
    yield* splitLines(decodeText(pending.subarray(0, whole)));
    pending = pending.subarray(whole);
    if (pending.length > MAX_PENDING_BYTES) {
      throw new Refusal('not-text', 'The input is not lines of commands.', 'Send one a line.');
    }
  }
  yield* splitLines(decodeText(pending));
}

/** Goes on after an error, as the prompt does, and gives the status of the last failure. */
export async function readPipe(conversation: Conversation): Promise<number> {
  conversation.source = 'pipe';
  let status = 0;
  let number = 0;
  for await (const line of inputLines()) {
    const place = `line ${++number}`;
    const run = async (): Promise<number> => {
      try {
        return await execute(commandWords(line), conversation);
      } catch (error) {
        throw withPlace(error, place);
      }
    };
    status = (await attempt(conversation.out, run)) || status;
    if (conversation.ended) break;
  }
  return status;
}
