/** Takes the kernel's events: feeds the table and the logs, and notes whatever went wrong. */

import type { Tables } from '../../shared/precedence';
import type { Skips, Statistics } from '../kernel/types';
import { Allowance } from '../logs/allowance';
import type { Logs } from '../logs/logs';
import type { KernelEvent, WriteEvent } from '../processes/events';
import { describeProcess, type Assignment, type KernelProcess } from '../processes/process';
import { ProcessTable } from '../processes/table';
import { describeFault } from '../reports/faults';

export interface FollowerHooks {
  readonly onNews: () => void;
  readonly onDisagreement: () => void;
  readonly onWrite: (event: WriteEvent) => void;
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
    private readonly logs: Pick<Logs, 'recordCall' | 'recordExit' | 'recordFault'>,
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
    const agreedBefore = this.misjudged.size === 0;
    for (const event of events) {
      if (event.kind === 'call') {
        this.logs.recordCall(event, this.table.get(event.pid)?.program ?? '');
        continue;
      }
      if (event.kind === 'write') {
        this.hooks.onWrite(event);
        continue;
      }
      const { process } = event;
      const misjudged = this.table.follow(event, this.tables);
      if (misjudged) this.misjudged.set(process.pid, misjudged);
      this.unsaved.add(process.pid);
      if (event.kind === 'exit') this.logs.recordExit(event);
      if (event.kind === 'fault' && process.fault !== null) {
        this.logFault(
          `${describeProcess(process)} is not fully on its clock: ${describeFault(process.fault)}.`,
        );
      }
    }
    if (agreedBefore && this.misjudged.size > 0) this.hooks.onDisagreement();
    if (events.length > 0) this.hooks.onNews();
  }

  /** Logs each choice of the kernel's that the evaluator overrules. */
  takeCorrections(): Assignment[] {
    const processes = [...this.misjudged.values()];
    this.misjudged.clear();
    for (const process of processes)
      this.logFault(`The kernel's choice for ${describeProcess(process)} was corrected.`);
    return processes.map(({ pid, generation, judgement, awaitsProgram }) => ({
      pid,
      generation,
      judgement,
      awaitsProgram,
    }));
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
    if (grant !== 'refused') this.logs.recordFault(text);
    if (grant === 'last') {
      this.logs.recordFault('Further faults in this minute show only in "status" and "who".');
    }
  }
}
