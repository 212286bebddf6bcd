/** Puts programs' writes to their clocks into the event log. */

import type { Refusal } from '../../shared/refusal';
import { formatBillionths } from '../../shared/time/format';
import { movesClock } from '../plans/clock-writes';
import type { ClockWrite } from '../processes/events';
import { Allowance } from './allowance';
import type { Logs } from './logs';

/** As many as of a user's commands. */
const MOVES_LOGGED_PER_USER_MINUTE = 600;

function describeAction({ action, ns }: ClockWrite): string {
  const seconds = `${ns < 0n ? '-' : ''}${formatBillionths(ns < 0n ? -ns : ns)}`;
  switch (action) {
    case 'set-time':
      return `sets its clock to @${seconds}`;
    case 'step-time':
      return `steps its clock by ${seconds} s`;
    case 'slew-time':
      return 'adjusts its clock';
    case 'set-zone':
      return "sets the kernel's time zone";
    case 'set-hardware':
      return 'writes to a hardware clock';
  }
}

export class WriteLog {
  private readonly moves = new Allowance<number>(MOVES_LOGGED_PER_USER_MINUTE);
  /** A time daemon slews for as long as it runs. */
  private readonly others = new Allowance<string>(1);

  constructor(private readonly logs: Pick<Logs, 'recordEvent'>) {}

  record(write: ClockWrite, program: string, refusal?: Refusal): void {
    const { caller, action } = write;
    const moves = movesClock(write);
    const grant = moves ? this.moves.take(caller.uid) : this.others.take(`${caller.uid} ${action}`);
    if (grant === 'refused') return;
    const deed = `${program} ${describeAction(write)}`;
    if (refusal)
      this.logs.recordEvent({ caller, kind: 'refusal', text: `${deed}: ${refusal.message}` });
    else if (moves) this.logs.recordEvent({ caller, kind: 'command', text: deed });
    else this.logs.recordEvent({ caller, kind: 'notice', text: `${deed}, which has no effect.` });
    if (!moves || grant !== 'last') return;
    const text = "For the rest of this minute, this user's programs set their clocks unlogged.";
    this.logs.recordEvent({ caller, kind: 'notice', text });
  }
}
