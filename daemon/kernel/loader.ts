/** Loads the BPF object by the best routes that this kernel allows. Nothing is attached here. */

import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { getSystemErrorName } from 'node:util';
import { Refusal } from '../../shared/refusal';
import { hg_config } from './layouts';
import { checked, libbpf, libc } from './native';
import { isOlderThan, KERNEL_TYPES, namespaceInode } from './requirements';

export const OBJECT_PATH = join(__dirname, 'hourglass.bpf.o');
export const GATE_PATH = join(__dirname, 'hourglass-gate');

const DEFAULT_MAX_PROCESSES = 262144;
const RETRIES = 3;
const LOCKDOWN = '/sys/kernel/security/lockdown';
/** From here on, the exit tracepoint fires while a process still has its memory. */
const EARLY_EXIT_KERNEL = '6.16';
const DUPLICATE_CLOSE_ON_EXEC = 1030;

/** The descriptor of each map and loaded program. */
export type Handles = ReadonlyMap<string, number>;

export interface Loaded {
  readonly handles: Handles;
  readonly mayWriteUser: boolean;
}

const MAPS = 'processes orders clocks cgroup_clocks rules tickets events requests'.split(' ');
const CORE_PROGRAMS = [
  ...['anchor_scope', 'take_note', 'survey', 'find_unsettled', 'find_waiters'],
  ...['on_fork', 'on_exec', 'on_cgroup_move', 'on_exit', 'on_call', 'on_return'],
];
const OPTIONAL_PROGRAMS = ['on_resume', 'before_exec', 'before_exec_old', 'before_exit_old'];

interface Attempt {
  readonly mayWriteUser: boolean;
  readonly optionalPrograms: readonly string[];
}

/** Best first. Whether a kernel allows the extras shows only by trying. */
function attempts(): Attempt[] {
  const types = readFileSync(KERNEL_TYPES);
  const has = (name: string): boolean => types.includes(`\0${name}\0`);
  const beforeExec = has('btf_trace_sched_prepare_exec');
  const tracepoints = [
    ...(beforeExec ? ['before_exec'] : []),
    ...(has('btf_trace_sched_exit_tp') ? ['on_resume'] : []),
  ];
  const standIns = beforeExec ? ['before_exit_old'] : ['before_exit_old', 'before_exec_old'];
  const exitFiresEarly = !isOlderThan(EARLY_EXIT_KERNEL);
  const programSets = exitFiresEarly ? [tracepoints] : [[...tracepoints, ...standIns], tracepoints];
  const lockedDown = existsSync(LOCKDOWN) && !readFileSync(LOCKDOWN, 'utf8').includes('[none]');
  return programSets.flatMap((optionalPrograms) =>
    (lockedDown ? [false] : [true, false]).map((mayWriteUser) => ({
      mayWriteUser,
      optionalPrograms,
    })),
  );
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
  checked(bpf.bpf_map__set_initial_value(map('.rodata'), config, config.length), 'set the scope');
  for (const name of ['processes', 'orders']) bpf.bpf_map__set_max_entries(map(name), entries);
  for (const name of OPTIONAL_PROGRAMS) {
    const program = bpf.bpf_object__find_program_by_name(object, name);
    bpf.bpf_program__set_autoload(program, Number(attempt.optionalPrograms.includes(name)));
  }
}

/** Copies, which outlive libbpf's object and all the memory that it holds. */
function takeHandles(object: number, attempt: Attempt): Handles {
  const bpf = libbpf();
  const handles = new Map<string, number>();
  const keep = (name: string, fd: number): void => {
    handles.set(name, libc.fcntl(checked(fd, `find ${name}`), DUPLICATE_CLOSE_ON_EXEC, 0));
  };
  keep('shared', bpf.bpf_map__fd(bpf.bpf_object__find_map_by_name(object, '.bss')));
  for (const name of MAPS)
    keep(name, bpf.bpf_map__fd(bpf.bpf_object__find_map_by_name(object, name)));
  for (const name of [...CORE_PROGRAMS, ...attempt.optionalPrograms]) {
    keep(name, bpf.bpf_program__fd(bpf.bpf_object__find_program_by_name(object, name)));
  }
  return handles;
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
    if (typeof outcome !== 'number')
      return { handles: outcome, mayWriteUser: attempt.mayWriteUser };
    error = outcome;
  }
  throw refusalToLoad(error);
}

/** A running gate is taken over only by a daemon of the same build. */
export function buildDigest(): string {
  const digest = createHash('sha256');
  for (const path of [OBJECT_PATH, GATE_PATH])
    if (existsSync(path)) digest.update(readFileSync(path));
  return digest.digest('hex').slice(0, 16);
}
