/** Shows why a command failed. */

import type { Failure } from '../../shared/protocol/envelope';
import { toFailure } from '../../shared/protocol/wire';
import { Refusal } from '../../shared/refusal';
import { jsonDocument } from '../json/document';
import { type Output, problemLine } from '../output/output';
import { OutputClosed, PagingStopped } from '../output/write';
import { exitStatusOf } from '../system/exit-status';

function failureOf(error: unknown): Failure {
  if (error instanceof Refusal) return toFailure(error);
  const { message, stack } = error as Error;
  return {
    code: 'internal-error',
    message: `Internal error: ${message} (${stack?.split('\n')[1]?.trim()})`,
    mend: 'This is a fault in HourGlass; "hourglass contact" says how to report it.',
  };
}

function showFailure(failure: Failure, out: Output): void {
  out.remark(
    ...(failure.problems ?? []).map((problem) => problemLine(problem, 'error')),
    `hourglass: ${failure.message}`,
    ...(failure.mend === undefined ? [] : [`  ${failure.mend}`]),
  );
  if (out.json && failure.code !== 'write-failed')
    out.write(jsonDocument('error', { error: failure }));
}

/** Gives the exit status of `work`, having shown why if it failed. `--json` ends with it. */
export async function attempt(
  out: Output,
  work: () => Promise<number | void> | void,
): Promise<number> {
  try {
    return (await work()) ?? 0;
  } catch (error) {
    if (error instanceof OutputClosed) throw error;
    if (error instanceof PagingStopped) return 0;
    showFailure(failureOf(error), out);
    return exitStatusOf(error);
  } finally {
    out.json = false;
  }
}
