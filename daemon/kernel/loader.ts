/** Loads the BPF object by the best routes that this kernel allows. Nothing is attached here. */

import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { getSystemErrorName } from 'node:util';
import { BPF_MAPS, BPF_PROGRAMS, GATE_PROGRAM, SCANNER_PROGRAM } from '../../shared/native-facts';
import { Refusal } from '../../shared/refusal';
import { duplicate, makePipe, makeSocketPair } from '../host/system-calls';
import { hg_config } from './layouts';
import { checked, libbpf, libc } from '../host/native';
import { attempts, skipsTracepoints, type Attempt } from './programs';
import { namespaceInode } from './requirements';

const OBJECT_PATH = join(__dirname, 'hourglass.bpf.o');
export const GATE_PATH = join(__dirname, GATE_PROGRAM);
const SCANNER_PATH = join(__dirname, SCANNER_PROGRAM);

const DEFAULT_MAX_PROCESSES = 262144;
const RETRIES = 3;

/** The descriptor of each map, loaded program and channel. */
export type Handles = ReadonlyMap<string, number>;

export interface Loaded {
  readonly handles: Handles;
  readonly mayWriteUser: boolean;
  readonly signalsAnyTask: boolean;
}

function maxProcesses(): number {
  const given = process.env.HOURGLASS_MAX_PROCESSES;
  if (!given) return DEFAULT_MAX_PROCESSES;
  if (/^[1-9]\d{0,6}$/.test(given)) return Number(given);
  throw new Refusal(
    'bad-environment',
    'HOURGLASS_MAX_PROCESSES is not a whole number from 1 to 9999999',
    'correct it, or unset it',
  );
}

function configure(object: number, attempt: Attempt, entries: number): void {
  const bpf = libbpf();
  const map = (name: string): number => bpf.bpf_object__find_map_by_name(object, name);
  const config = Buffer.alloc(hg_config.bytes);
  config.writeUInt32LE(namespaceInode(), hg_config.at.namespace_inode);
  config.writeUInt32LE(Number(attempt.mayWriteUser), hg_config.at.may_write_user);
  config.writeUInt32LE(Number(skipsTracepoints()), hg_config.at.skips_tracepoints);
  config.writeUInt32LE(Number(attempt.signalsAnyTask), hg_config.at.signals_any_task);
  checked(bpf.bpf_map__set_initial_value(map('.rodata'), config, config.length), 'set the scope');
  for (const name of ['processes', 'assignments', ...(skipsTracepoints() ? ['local_pids'] : [])]) {
    bpf.bpf_map__set_max_entries(map(name), entries);
  }
  for (const { name } of BPF_PROGRAMS) {
    const program = bpf.bpf_object__find_program_by_name(object, name);
    bpf.bpf_program__set_autoload(program, Number(attempt.programs.includes(name)));
  }
}

/** Copies, which outlive libbpf's object and all the memory that it holds. */
function takeHandles(object: number, attempt: Attempt): Handles {
  const bpf = libbpf();
  const handles = new Map<string, number>();
  const keep = (name: string, fd: number): void => {
    handles.set(name, duplicate(checked(fd, `find ${name}`)));
  };
  for (const name of BPF_MAPS) {
    const map = bpf.bpf_object__find_map_by_name(object, name === 'shared' ? '.bss' : name);
    keep(name, bpf.bpf_map__fd(map));
  }
  for (const name of attempt.programs) {
    keep(name, bpf.bpf_program__fd(bpf.bpf_object__find_program_by_name(object, name)));
  }
  return handles;
}

/** These outlive any one gate: see kernel/fd_store.h and base/log.h in native/gate/. */
function makeChannels(): Handles {
  const [[store_a, store_b], [log_out, log_in]] = [makeSocketPair(), makePipe()];
  return new Map(Object.entries({ store_a, store_b, log_out, log_in }));
}

function refusalToLoad(error: number): Refusal {
  const name = getSystemErrorName(error);
  const mend =
    name === 'EPERM'
      ? 'run as root on the host or in a privileged container, without lockdown=confidentiality'
      : `to see why, run: HOURGLASS_BPF_LOG=1 node ${__filename}, then enable it from another terminal`;
  return new Refusal('bpf-refused', `the kernel refused the BPF programs (${name})`, mend);
}

/** The handles, or libbpf's negative error number. */
function tryToLoad(attempt: Attempt, entries: number): Handles | number {
  const bpf = libbpf();
  const object = bpf.bpf_object__open_file(OBJECT_PATH, null);
  if (object === 0) throw new Refusal('not-built', `cannot read ${OBJECT_PATH}`, 'run: make');
  try {
    configure(object, attempt, entries);
    return bpf.bpf_object__load(object) || takeHandles(object, attempt);
  } finally {
    bpf.bpf_object__close(object);
    libc.malloc_trim(0); // libbpf has just freed megabytes of kernel types.
  }
}

export function loadPrograms(): Loaded {
  const entries = maxProcesses();
  let error = 0;
  if (!process.env.HOURGLASS_BPF_LOG) libbpf().libbpf_set_print(0);
  for (const attempt of attempts()) {
    let outcome = tryToLoad(attempt, entries);
    // A signal makes the verifier give up.
    for (let retry = 0; retry < RETRIES && outcome === -constants.errno.EAGAIN; retry++) {
      outcome = tryToLoad(attempt, entries);
    }
    if (typeof outcome !== 'number') {
      const { mayWriteUser, signalsAnyTask } = attempt;
      return { handles: new Map([...outcome, ...makeChannels()]), mayWriteUser, signalsAnyTask };
    }
    error = outcome;
  }
  throw refusalToLoad(error);
}

/** A running gate is taken over only by a daemon of the same build. */
export function buildDigest(): string {
  const digest = createHash('sha256');
  for (const path of [OBJECT_PATH, GATE_PATH, SCANNER_PATH])
    if (existsSync(path)) digest.update(readFileSync(path));
  return digest.digest('hex').slice(0, 16);
}
