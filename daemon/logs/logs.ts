/** Decides which events become records, and keeps count of those that were lost. */

import { totalOf } from '../../shared/calls';
import type { Paths } from '../../shared/paths';
import { NO_CLOCK } from '../../shared/precedence';
import type { Warning } from '../../shared/protocol/common';
import type { Caller } from '../processes/caller';
import type { CallEvent, ProcessEvent } from '../processes/events';
import { callFormat, eventFormat } from './formats';
import { Journal } from './journal';
import { callRow, exitRow, lostRow, nowUs, type CallRow, type EventRow, type Users } from './rows';
import { DEFAULT_SETTINGS, type LogSettings } from './settings';
import { RecordStore } from './store';

export interface ControlEvent {
  /** Null for what the daemon did or met by itself. */
  readonly caller: Caller | null;
  readonly kind: EventRow['kind'];
  readonly text: string;
}

/** What the logging options need of the data plane. */
export interface LogNeeds {
  readonly observeAll: boolean;
  readonly logAltered: boolean;
  readonly logUnaltered: boolean;
}

/** Where the records of calls come from. */
export interface CallSource {
  /** Call after `needs` has changed; resolves when running processes follow it. */
  applyNeeds(): Promise<void>;
  /** Hands over every event so far. */
  drain(): void;
  /** Since the counters were last zeroed. */
  lostCallEvents(): number;
}

const MAX_EVENT_CHARACTERS = 1000;
const LOSS_CHECK_MS = 250;

/** One heading, at the top of the file. */
const ONE_PAGE = { pageLines: Infinity, formFeed: false };

/** No method that records throws, even on a full disk. */
export class Logs {
  readonly store: RecordStore;
  readonly calls: Journal<'calls'>;
  readonly events: Journal<'events'>;
  settings: LogSettings;
  private saveFailure: string | null = null;
  private lossCheck: NodeJS.Timeout | undefined;

  constructor(
    readonly paths: Pick<Paths, 'recordStore' | 'callLog' | 'eventLog'>,
    readonly users: Users,
    private readonly source: CallSource,
  ) {
    this.store = RecordStore.open(paths.recordStore);
    this.settings = { ...DEFAULT_SETTINGS, ...(this.store.load('logging') as object | undefined) };
    this.calls = new Journal(
      this.store,
      callFormat(this.store, paths.callLog, users),
      this.settings.layout,
    );
    this.events = new Journal(this.store, eventFormat(this.store, paths.eventLog, users), ONE_PAGE);
    const { trouble } = this.store;
    if (trouble !== null) this.recordFault(trouble);
  }

  get running(): boolean {
    return this.settings.startedAt !== null;
  }

  /** Logging a call costs its process something, so none is reported unless it would be written. */
  needs(): LogNeeds {
    const { altered, unaltered, exit } = this.settings.options;
    return {
      observeAll: unaltered || exit,
      logAltered: altered && this.running,
      logUnaltered: unaltered && this.running,
    };
  }

  recordEvent({ caller, kind, text }: ControlEvent): void {
    const cut =
      text.length > MAX_EVENT_CHARACTERS ? `${text.slice(0, MAX_EVENT_CHARACTERS)}...` : text;
    const by = { pid: caller?.pid ?? null, uid: caller?.uid ?? null };
    this.events.add({ kind, realUs: nowUs(), ...by, text: cut }, 0);
  }

  recordFault(text: string): void {
    this.recordEvent({ caller: null, kind: 'fault', text });
  }

  recordNotice(text: string): void {
    this.recordEvent({ caller: null, kind: 'notice', text });
  }

  recordCall(event: CallEvent, program: string): void {
    const { altered, unaltered } = this.settings.options;
    if (!this.running || !(event.altered ? altered : unaltered)) return;
    this.addCallRow(callRow(event, program));
    // The kernel loses calls only while it also delivers some.
    this.lossCheck ??= setTimeout(() => this.noteLosses(), LOSS_CHECK_MS).unref();
  }

  recordExit(event: ProcessEvent): void {
    const { counts, judgement } = event.process;
    if (!this.running || counts === null) return;
    const readPrivate = totalOf(counts.altered) > 0;
    const readSystem = totalOf(counts.unaltered) > 0;
    const silent = !readPrivate && !readSystem;
    const { exit, exitalt } = this.settings.options;
    const wanted = silent
      ? judgement.clockId === NO_CLOCK
        ? exit
        : exitalt
      : (readPrivate && exitalt) || (readSystem && exit);
    if (wanted) this.addCallRow(exitRow(event, counts));
  }

  /** Writes out everything that has happened so far. */
  catchUp(): void {
    this.source.drain();
    this.noteLosses();
    this.calls.flush();
    this.events.flush();
    if (this.saveFailure !== null) this.save(this.settings);
  }

  /** What happened before the change is judged by the settings of its own time. */
  async change(changes: Partial<LogSettings>): Promise<void> {
    this.catchUp();
    const before = this.settings;
    this.save({ ...before, ...changes });
    try {
      await this.source.applyNeeds();
    } catch (error) {
      this.save(before);
      throw error;
    }
    if (changes.layout !== undefined) this.calls.turnPage(changes.layout);
  }

  lostRecords(): number {
    return this.store.lostCalls() + this.calls.unstored;
  }

  warnings(): Warning[] {
    const troubles = [this.store.trouble, this.saveFailure].filter((trouble) => trouble !== null);
    return [
      ...troubles.map((message) => ({ code: 'record-store', message })),
      ...this.calls.warnings(),
      ...this.events.warnings(),
    ];
  }

  close(): void {
    clearTimeout(this.lossCheck);
    this.calls.flush();
    this.events.flush();
    this.store.close();
  }

  private addCallRow(row: CallRow): void {
    this.calls.add(row, this.settings.layout.intervalSeconds * 1000);
  }

  private noteLosses(): void {
    clearTimeout(this.lossCheck);
    this.lossCheck = undefined;
    const lostSeen = this.source.lostCallEvents();
    const before = this.settings.lostSeen;
    if (lostSeen === before) return;
    // A smaller count has started again from zero.
    const lost = lostSeen > before ? lostSeen - before : lostSeen;
    if (lost > 0) this.addCallRow(lostRow(lost));
    this.save({ ...this.settings, lostSeen });
  }

  /** Takes effect even when it cannot be stored: a full disk is a reason to switch logging off. */
  private save(settings: LogSettings): void {
    this.settings = settings;
    try {
      this.store.save('logging', settings);
      this.saveFailure = null;
    } catch (error) {
      this.saveFailure = `The logging settings will not outlast the daemon (${(error as Error).message}).`;
    }
  }
}
