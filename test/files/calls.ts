/** Judges what test/fixtures/file-calls.c prints, from a sandbox or from a guest. */

import { reports } from '../waits/support';
import { LAG_NS, SECOND_NS, expectOnClock } from './support';

type Stamp = [seconds: number, nanoseconds: number];
type Field = 'access' | 'modify' | 'change' | 'birth';
type Stamps = Record<Field, Stamp>;

interface Trial {
  call: string;
  trial: string;
  /** The coarse clock before it, and the fine clock after it. */
  from: Stamp;
  to: Stamp;
  givenAccess?: Stamp;
  givenModify?: Stamp;
}
type Read = Trial & { seen: Stamps; statx: Stamps };
type Change = Trial & { before: Stamps; after: Stamps };

const UTIME_NOW = 2 ** 30 - 1;
const UTIME_OMIT = 2 ** 30 - 2;
/** A pin in whole seconds lies after the clock's birth, which may be in the next second. */
const PIN_LEAD_SECONDS = 2;
const FIELDS: Field[] = ['access', 'modify', 'change', 'birth'];

const COMMON_CALLS = 'stat lstat fstat statx utime utimes futimesat utimensat';
const I386_CALLS = 'stat64 lstat64 fstat64 fstatat64 oldstat oldlstat oldfstat utimensat_time64';
const CALLS = {
  'x86-64': `${COMMON_CALLS} newfstatat`,
  i386: `${COMMON_CALLS} ${I386_CALLS}`,
};

export interface Expected {
  start: number;
  speed: number;
  /** The date of /etc/passwd, from `stat -c %.9Y` with no clock. */
  old: string;
  machine: keyof typeof CALLS;
  isFiltered?: boolean;
}

const ns = ([seconds, nanoseconds]: Stamp) => BigInt(seconds) * SECOND_NS + BigInt(nanoseconds);
const text = (stamp: Stamp) => `${stamp[0]}.${String(stamp[1]).padStart(9, '0')}`;

/** Each of these gives what is wrong, so that one run shows every fault. */
function unlessEqual(field: Field, stamp: Stamp, expected: string): string[] {
  return text(stamp) === expected ? [] : [`${field} is ${text(stamp)}, not ${expected}`];
}

function unlessFresh(field: Field, stamp: Stamp, { from, to }: Trial, speed: number): string[] {
  // Not every file system keeps a birth time.
  if (field === 'birth' && ns(stamp) === 0n) return [];
  // The coarse clock lags just as the stamps do, but at another speed it reads as the fine one.
  const lagNs = speed === 1 ? 0n : LAG_NS * BigInt(speed);
  if (ns(stamp) >= ns(from) - lagNs && ns(stamp) <= ns(to)) return [];
  return [`${field} is ${text(stamp)}, not in ${text(from)}..${text(to)}`];
}

/** As much of a time as the call has room for. */
function narrowed([seconds, nanoseconds]: Stamp, call: string, machine: string): Stamp {
  if (machine !== 'i386' || call.startsWith('statx')) return [seconds, nanoseconds];
  return [seconds | 0, call.startsWith('old') ? 0 : nanoseconds];
}

function faultsOfRead(read: Read, { old, machine, speed, isFiltered }: Expected): string[] {
  const { call, trial, seen, statx } = read;
  const fields = FIELDS.filter((field) => field !== 'birth' || call.startsWith('statx'));
  const disagreements = fields.flatMap((field) => {
    const stamp = narrowed(statx[field], call, machine);
    // The kernel has cut the nanoseconds off, and a filter forbids the call that would tell them.
    if (isFiltered && call.startsWith('old') && seen[field][0] === stamp[0] - 1) return [];
    return unlessEqual(field, seen[field], text(stamp));
  });
  if (trial === 'link to old')
    return [...disagreements, ...unlessEqual('modify', statx.modify, old)];
  const given: Partial<Stamps> = { access: read.givenAccess, modify: read.givenModify };
  return disagreements.concat(
    FIELDS.flatMap((field) =>
      given[field]
        ? unlessEqual(field, statx[field], text(given[field]))
        : unlessFresh(field, statx[field], read, speed),
    ),
  );
}

function faultsOfChange(change: Change, { speed }: Expected): string[] {
  const { before, after } = change;
  const given: Partial<Stamps> = { access: change.givenAccess, modify: change.givenModify };
  return FIELDS.flatMap((field) => {
    const stamp = given[field];
    if (!stamp || stamp[1] === UTIME_NOW) return unlessFresh(field, after[field], change, speed);
    return unlessEqual(field, after[field], text(stamp[1] === UTIME_OMIT ? before[field] : stamp));
  });
}

export function expectFileCalls(output: string, expected: Expected): void {
  const trials = reports<Read | Change>(output);
  const calls = new Set(trials.map(({ call }) => call.split(' ')[0]));
  expect(calls).toEqual(new Set(CALLS[expected.machine].split(' ')));
  expectOnClock(trials[0].to[0], expected);
  const faults = trials.flatMap((trial) =>
    ('seen' in trial ? faultsOfRead(trial, expected) : faultsOfChange(trial, expected)).map(
      (fault) => `${trial.call}, ${trial.trial}: ${fault}`,
    ),
  );
  expect(faults).toEqual([]);
}

/**
 * A call that is not translated at all may still read back what it set. So this is run with no
 * clock where file-calls ran, and lists the times on disk of the files that it set to the present.
 */
export const LIST_PRESENT = `stat -c '%X %Y %n' present,*`;

export function expectRealOnDisk(listing: string, fromSeconds: number, toSeconds: number): void {
  const lines = listing.split('\n');
  expect(lines.length).toBeGreaterThanOrEqual(6);
  const isReal = (seconds: string) =>
    Number(seconds) >= fromSeconds && Number(seconds) <= toSeconds + PIN_LEAD_SECONDS;
  expect(lines.filter((line) => !line.split(' ', 2).every(isReal))).toEqual([]);
}
