/** What the control plane and the logs ask of each other. */

import type { Paths } from '../shared/paths';
import type { Warning } from '../shared/protocol/common';
import type { CallEvent, ProcessEvent, Settings } from './kernel/types';
import type { Caller } from './server/handler';

export interface ControlEvent {
  /** Null for what the daemon did or met by itself. */
  readonly caller: Caller | null;
  readonly kind: 'command' | 'refusal' | 'notice' | 'fault';
  readonly text: string;
}

export interface Recorder {
  /** What the logging options need of the data plane. */
  needs(): Pick<Settings, 'observeAll' | 'logAltered' | 'logUnaltered'>;
  /** None of these three throws, even on a full disk. */
  recordEvent(event: ControlEvent): void;
  recordCall(event: CallEvent, program: string): void;
  recordExit(event: ProcessEvent): void;
  /** Troubles that `status` should show. */
  warnings(): Warning[];
  close(): void;
}

export interface RecorderHost {
  /** Its folders exist, with safe modes. */
  readonly paths: Paths;
  /** Call after `needs` has changed; resolves when running processes follow it. */
  applyNeeds(): Promise<void>;
  /** Hands every event so far to the recorder. */
  drain(): void;
  /** Since the counters were last zeroed. */
  lostCallEvents(): number;
  /** Through NSS, and remembered. */
  userName(uid: number): string | null;
}
