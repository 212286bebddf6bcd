/** Takes the kernel's events: feeds the table and the logs, and notes whatever went wrong. */

import type { Tables } from '../../shared/precedence';
import { quoted } from '../../shared/text/printable';
import { Allowance } from '../allowance';
import { recordFault, type Context } from '../context';
import type { Assignment, KernelEvent, KernelProcess, Skips, Statistics } from '../kernel/types';
import { describeFault } from '../reports/faults';
import { ProcessTable } from './table';

export interface FollowerHooks {
  readonly onNews: () => void;
  readonly onDisagreement: () => void;
}

/** So that a program that fails in a loop cannot fill the event log. */
const FAULTS_LOGGED_PER_MINUTE = 60;

export class Follower {
  readonly table = new ProcessTable();
  /** The PIDs whose saved record may be out of date. */
  readonly unsaved = new Set<number>();
  private readonly misjudged = new Map<number, KernelProcess>();
  private tables: Tables | null = null;
  private losses = { lostProcessEvents: 0, untracked: 0 };
  private unseenStarts = 0;
  private readonly faultAllowance = new Allowance<null>(FAULTS_LOGGED_PER_MINUTE);

  constructor(
    private readonly context: Context,
    private readonly hooks: FollowerHooks,
  ) {}

  /** Null takes the kernel's choices on trust. */
  checkAgainst(tables: Tables | null): void {
    this.tables = tables;
    if (tables === null) this.misjudged.clear();
  }

  unchecked(task: () => void): void {
    const { tables } = this;
    this.checkAgainst(null);
    task();
    this.checkAgainst(tables);
  }

  take(events: readonly KernelEvent[]): void {
    const { recorder } = this.context;
    const agreedBefore = this.misjudged.size === 0;
    for (const event of events) {
      if (event.kind === 'call') {
        recorder.recordCall(event, this.table.get(event.pid)?.program ?? '');
        continue;
      }
      const { process } = event;
      const misjudged = this.table.follow(event, this.tables);
      if (misjudged) this.misjudged.set(process.pid, misjudged);
      this.unsaved.add(process.pid);
      if (event.kind === 'exit') recorder.recordExit(event);
      if (event.kind === 'fault' && process.fault !== null) {
        this.logFault(
          `${describe(process)} is not fully on its clock: ${describeFault(process.fault)}.`,
        );
      }
    }
    if (agreedBefore && this.misjudged.size > 0) this.hooks.onDisagreement();
    if (events.length > 0) this.hooks.onNews();
  }

  /** Counts and logs each choice of the kernel's that the evaluator overrules. */
  takeCorrections(): Assignment[] {
    const { state } = this.context;
    const processes = [...this.misjudged.values()];
    if (processes.length === 0) return [];
    this.misjudged.clear();
    const mishaps = state.get('mishaps');
    state.set('mishaps', { ...mishaps, disagreements: mishaps.disagreements + processes.length });
    for (const process of processes)
      this.logFault(`The kernel's choice for ${describe(process)} was corrected.`);
    return processes.map(({ pid, generation, judgement }) => ({ pid, generation, judgement }));
  }

  /** True when the table has missed something since the last call. */
  noteLosses({ lostProcessEvents, untracked }: Statistics): boolean {
    const lost = lostProcessEvents - this.losses.lostProcessEvents;
    const unrecorded = untracked - this.losses.untracked;
    this.losses = { lostProcessEvents, untracked };
    if (lost > 0)
      this.logFault(`${lost} process events were lost; the process table is read anew.`);
    if (unrecorded > 0)
      this.logFault(`The process map was full ${unrecorded} times; those processes got no clock.`);
    return lost > 0 || unrecorded > 0;
  }

  /** True when a start may have gone unseen since the last call. */
  noteSkips({ unseenStarts }: Skips): boolean {
    const more = unseenStarts - this.unseenStarts;
    this.unseenStarts = unseenStarts;
    if (more > 0) this.logFault(`Up to ${more} starts went unseen; all processes are read anew.`);
    return more > 0;
  }

  logFault(text: string): void {
    const grant = this.faultAllowance.take(null);
    if (grant !== 'refused') recordFault(this.context, text);
    if (grant === 'last') {
      recordFault(this.context, 'Further faults in this minute show only in "status" and "who".');
    }
  }
}

function describe({ pid, program }: KernelProcess): string {
  return `PID ${pid} (${quoted(program)})`;
}
