/** What the maps should hold, worked out from the tables that the daemon's evaluator uses. */

import { join } from 'node:path';
import { ANY_ID, SHORT_NAME_LENGTH } from '../../shared/native-facts';
import type { ClockBook } from '../../daemon/clocks/book';
import type { KernelClock } from '../../daemon/clocks/clock';
import { CLOCK_FLAGS, LINE_FLAGS, RULE_FLAGS } from '../../daemon/kernel/layouts';
import { State } from '../../daemon/store/state';
import { Store } from '../../daemon/store/store';
import { NORMAL_RATE, NS_PER_SECOND, offsetAtEpochNs } from '../../shared/clock';
import { stepIsOn, STEPS, type CompiledRule } from '../../shared/precedence';
import type { Timing } from '../../shared/time/readings';
import type { Sandbox } from '../harness';
import type { MapClock, MapLine, MapRule, MapTimeline } from './maps';

/** The daemon's book, as it last saved it. */
export function savedBook(sandbox: Sandbox): ClockBook {
  const store = new Store(join(sandbox.home, 'state.db'));
  store.close();
  return new State(store, store.settings.rows.get('scope') as string).book;
}

function fnv1a(name: string): string {
  const mix = (hash: bigint, byte: number): bigint =>
    BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return String([...Buffer.from(name)].reduce(mix, 0xcbf29ce484222325n));
}

function ruleEntry({ program, uid, gid, euid, egid, always, clockId }: CompiledRule): MapRule {
  return {
    name_hash: program === null ? 0 : fnv1a(program),
    ids: { uid: uid ?? ANY_ID, gid: gid ?? ANY_ID, euid: euid ?? ANY_ID, egid: egid ?? ANY_ID },
    flags:
      (always ? RULE_FLAGS.ALWAYS : 0) |
      (program === null ? 0 : RULE_FLAGS.NAMED) |
      (program?.length === SHORT_NAME_LENGTH ? RULE_FLAGS.PREFIX : 0),
    clock_id: clockId,
  };
}

function clockEntry(clock: KernelClock): MapClock {
  const offsetNs = offsetAtEpochNs(clock.line);
  const nanoseconds = ((offsetNs % NS_PER_SECOND) + NS_PER_SECOND) % NS_PER_SECOND;
  const line: MapLine = {
    offset_sec: Number((offsetNs - nanoseconds) / NS_PER_SECOND),
    offset_nsec: Number(nanoseconds),
    rate_whole: Number(clock.line.rate / NORMAL_RATE),
    rate_billionths: Number(clock.line.rate % NORMAL_RATE),
    flags: clock.warped ? LINE_FLAGS.WARPED : 0,
    from_ns: 0,
  };
  const flags = (clock.real ? CLOCK_FLAGS.REAL : 0) | (clock.inherit ? CLOCK_FLAGS.INHERIT : 0);
  const { ownerUid, elevationId, timeline } = clock;
  return { line, earlier: line, flags, owner_uid: ownerUid, elevation_id: elevationId, timeline };
}

/** Between commands, no change of pace is to come and no skip is under way. */
function timelineEntry({ line, warp }: Timing): MapTimeline {
  const rate = warp ? line.rate : NORMAL_RATE;
  return {
    from_ns: 0,
    skip_id: 0,
    skip_sec: 0,
    rate_whole: Number(rate / NORMAL_RATE),
    rate_billionths: Number(rate % NORMAL_RATE),
    flags: 0,
  };
}

export interface Belief {
  rules: MapRule[];
  clocks: Record<string, MapClock>;
  timelines: Record<string, MapTimeline>;
  cgroups: Record<string, number>;
  settings: Record<string, number>;
}

export function beliefOf(book: ClockBook): Belief {
  const { rules, clocks, timelines, criteria, allowSetuid } = book.tables();
  const cgroups = book.from('cgroup');
  return {
    rules: rules.map(ruleEntry),
    clocks: Object.fromEntries([...clocks].map(([id, clock]) => [id, clockEntry(clock)])),
    timelines: Object.fromEntries(
      [...timelines].map(([id, timing]) => [id, timelineEntry(timing)]),
    ),
    cgroups: Object.fromEntries(cgroups.map(({ id, origin }) => [origin.inode, id])),
    settings: {
      steps_on: STEPS.reduce((on, step, bit) => on | (Number(stepIsOn(step, criteria)) << bit), 0),
      allow_setuid: Number(allowSetuid),
      attached_cgroups: Number(cgroups.length > 0),
    },
  };
}
