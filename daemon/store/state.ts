/** What the daemon remembers. docs/files.md describes it as stored. */

import type { Candidates, ClockId, Criteria, Identity } from '../../shared/precedence';
import type { Gap, Permissions } from '../../shared/protocol/control';
import type { Clock, NamedClock } from '../clocks/clock';
import { realNowNs } from '../host/real-time';
import { NO_CALLS, type CallTotals } from '../processes/calls';
import type { Store, StoredMap } from './store';

export interface RuleSet {
  readonly file: string;
  readonly loadedAtNs: bigint;
  /** Each rule is kept with its clock. */
  readonly clockIds: readonly ClockId[];
}

/** Enough to give a process its clock again when the kernel's record of it is lost. */
export interface SavedProcess extends Identity {
  readonly startNs: bigint;
  readonly barrier: number;
  readonly candidates: Partial<Candidates>;
}

interface Values {
  criteria: Criteria;
  permissions: Permissions;
  /** The boot and PID namespace to which all that follows belongs. */
  scope: string;
  enabled: {
    readonly atNs: bigint;
    readonly observeAll: boolean;
    readonly watchCalls?: boolean;
  } | null;
  ruleSet: RuleSet | null;
  nextClockId: ClockId;
  calls: CallTotals;
  mishaps: { readonly disagreements: number; readonly gateRestarts: number };
  gaps: readonly Gap[];
  /** When `processes` was last brought up to date. */
  checkpoint: { readonly atNs: bigint };
}

const LASTING: readonly string[] = ['criteria', 'permissions'];

export class State {
  readonly clocks: StoredMap<ClockId, Clock>;
  readonly namedClocks: StoredMap<string, NamedClock>;
  readonly processes: StoredMap<number, SavedProcess>;
  private readonly values: StoredMap<keyof Values, Values[keyof Values]>;

  constructor(
    readonly store: Store,
    scope: string,
  ) {
    this.values = store.table('settings');
    this.clocks = store.table('clocks');
    this.namedClocks = store.table('named_clocks');
    this.processes = store.table('processes');
    const isSameScope = this.values.get('scope') === scope;
    for (const [key, value] of Object.entries(initialValues(scope)) as [keyof Values, never][]) {
      const keep = this.values.get(key) !== undefined && (isSameScope || LASTING.includes(key));
      if (!keep) this.values.set(key, value);
    }
    if (!isSameScope) this.forgetProcesses();
  }

  get<Key extends keyof Values>(key: Key): Values[Key] {
    return this.values.get(key) as Values[Key];
  }

  set<Key extends keyof Values>(key: Key, value: Values[Key]): void {
    this.values.set(key, value);
  }

  /** Drops all that is tied to running processes. Named clocks are not. */
  forgetProcesses(): void {
    this.set('enabled', null);
    this.set('ruleSet', null);
    this.clocks.clear();
    this.processes.clear();
    for (const named of this.namedClocks.values()) {
      this.namedClocks.set(named.name, { ...named, barrier: 0 });
    }
  }
}

function initialValues(scope: string): Values {
  return {
    criteria: { always: true, ialways: true, ancestor: true, sid: true, rule: true, irule: true },
    permissions: { control: false, logging: false, setuid: false },
    scope,
    enabled: null,
    ruleSet: null,
    nextClockId: 1,
    calls: { offset: NO_CALLS, last: NO_CALLS, zeroedAtNs: realNowNs() },
    mishaps: { disagreements: 0, gateRestarts: 0 },
    gaps: [],
    checkpoint: { atNs: realNowNs() },
  };
}
