/** Turns the API's values into the protocol's, and back. */

import { types } from 'node:util';
import type { NamedClockReport } from '../../shared/protocol/clocks';
import type { ResultOf } from '../../shared/protocol/operations';
import type { WhoReport } from '../../shared/protocol/processes';
import { Refusal } from '../../shared/refusal';
import type { ClockChange, ClockState, ProcessInfo, When } from './types';

export function toWords(when: When): string[] {
  if (typeof when === 'string') return [when];
  // Not instanceof: jest gives each test file a Date of its own.
  if (types.isDate(when) && !Number.isNaN(when.getTime())) return [when.toISOString()];
  const mend = 'Give a valid Date, or words such as "2032-05-14 10:30".';
  throw new Refusal('bad-clock', `${String(when)} is not a clock.`, mend);
}

export function toClockState(report: NamedClockReport): ClockState {
  // An older daemon gives no warp.
  const { name, time, state, speed, warp = null, files, offsetSeconds, processCount } = report;
  return { name, time: new Date(time), state, speed, warp, files, offsetSeconds, processCount };
}

export function toClockChange({ clock, warnings }: ResultOf<'clocks.set'>): ClockChange {
  return { ...toClockState(clock), warnings };
}

export function toProcesses({ clocks, processes }: WhoReport): ProcessInfo[] {
  const clocksById = new Map<number | null, ProcessInfo['clock']>(
    clocks.map(({ id, name, time }) => [id, { name, time: new Date(time) }]),
  );
  return processes.map(({ pid, parentPid, user, program, commandLine, clockId, calls, fault }) => {
    const clock = clocksById.get(clockId) ?? null;
    return { pid, parentPid, uid: user.uid, program, commandLine, clock, calls, fault };
  });
}
