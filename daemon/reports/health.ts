/** The counters of `status` that call for a warning. */

import type { Warning } from '../../shared/protocol/common';
import type { Health } from '../../shared/protocol/control';

export function healthWarnings(health: Health, faultyProcesses: number): Warning[] {
  const { lateStarts, unseenStarts, unseenCalls, untrackedProcesses, refusedPins } = health;
  const warnIf = (count: number, warning: Warning): Warning[] => (count > 0 ? [warning] : []);
  return [
    ...warnIf(faultyProcesses, {
      code: 'faulty-processes',
      message: `${faultyProcesses} of the processes are not fully on their clocks; "hourglass who" shows which.`,
    }),
    ...warnIf(lateStarts, {
      code: 'late-starts',
      message: `${lateStarts} of the starts ran before their clocks were in place; "hourglass showlog events" names them.`,
    }),
    ...warnIf(unseenStarts, {
      code: 'unseen-starts',
      message: `The kernel skipped the hooks for up to ${unseenStarts} starts; "hourglass doctor" names the boot option that prevents it.`,
    }),
    ...warnIf(unseenCalls, {
      code: 'unseen-calls',
      message: `The kernel skipped the hooks for ${unseenCalls} system calls. A change of user, or a time read by generated code, may have gone unseen; Linux 6 skips none.`,
    }),
    ...warnIf(refusedPins, {
      code: 'pins-full',
      message: `${refusedPins} file times that programs set found no room for a pin, so their files may bear private dates. Delete the clocks that you no longer need, or set such times at speed 1.`,
    }),
    ...warnIf(untrackedProcesses, {
      code: 'process-map-full',
      message: 'The process map has been full, so some processes got no clock.',
    }),
  ];
}
