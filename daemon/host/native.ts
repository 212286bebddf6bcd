/** The only file that calls C. A call is slow, so none is made for each event. */

import ffi from '@2060.io/ffi-napi';
import ref from '@2060.io/ref-napi';
import { getSystemErrorName } from 'node:util';
import { Refusal } from '../../shared/refusal';

type Argument = number | string | Buffer | null;
type Signature = readonly [result: string, parameters: readonly string[]];

interface NativeFunction {
  (...values: Argument[]): number;
  async(...values: [...Argument[], () => void]): void;
}

/** C's own objects pass as plain addresses, of which the garbage collector need know nothing. */
const ADDRESS = 'size_t';
const BATCH = ['int', 'pointer', 'pointer', 'pointer', 'pointer'];

const LIBC = {
  clock_gettime: ['int', ['int', 'pointer']],
  fcntl: ['int', ['int', 'int', 'long']],
  eventfd: ['int', ['uint', 'int']],
  flock: ['int', ['int', 'int']],
  getsockopt: ['int', ['int', 'int', 'int', 'pointer', 'pointer']],
  malloc_trim: ['int', ['size_t']],
  mmap: [ADDRESS, [ADDRESS, 'size_t', 'int', 'int', 'int', 'long']],
  pipe2: ['int', ['pointer', 'int']],
  poll: ['int', ['pointer', 'ulong', 'int']],
  socketpair: ['int', ['int', 'int', 'int', 'pointer']],
  syscall: ['long', ['long', 'long', 'long', 'long']],
} as const;

const LIBBPF = {
  libbpf_set_print: [ADDRESS, [ADDRESS]],
  bpf_object__open_file: [ADDRESS, ['string', 'pointer']],
  bpf_object__find_map_by_name: [ADDRESS, [ADDRESS, 'string']],
  bpf_object__find_program_by_name: [ADDRESS, [ADDRESS, 'string']],
  bpf_object__load: ['int', [ADDRESS]],
  bpf_object__close: ['void', [ADDRESS]],
  bpf_map__set_max_entries: ['int', [ADDRESS, 'uint']],
  bpf_map__set_initial_value: ['int', [ADDRESS, 'pointer', 'size_t']],
  bpf_map__fd: ['int', [ADDRESS]],
  bpf_program__set_autoload: ['int', [ADDRESS, 'int']],
  bpf_program__fd: ['int', [ADDRESS]],
  bpf_map_lookup_elem: ['int', ['int', 'pointer', 'pointer']],
  bpf_map_update_elem: ['int', ['int', 'pointer', 'pointer', 'uint64']],
  bpf_map_delete_elem: ['int', ['int', 'pointer']],
  bpf_map_get_next_key: ['int', ['int', 'pointer', 'pointer']],
  bpf_map_update_batch: ['int', BATCH],
  bpf_map_delete_batch: ['int', ['int', 'pointer', 'pointer', 'pointer']],
  bpf_map_lookup_and_delete_batch: ['int', [...BATCH, 'pointer', 'pointer']],
  bpf_prog_load: ['int', ['int', 'string', 'string', 'pointer', 'size_t', 'pointer']],
  bpf_link_create: ['int', ['int', 'int', 'int', 'pointer']],
  bpf_iter_create: ['int', ['int']],
} as const;

type Library<Signatures> = Record<keyof Signatures, NativeFunction>;

function bind<Signatures extends Record<string, Signature>>(
  file: string,
  signatures: Signatures,
): Library<Signatures> {
  return ffi.Library(file, signatures as never) as unknown as Library<Signatures>;
}

export const libc = bind('libc.so.6', LIBC);

let boundLibbpf: Library<typeof LIBBPF> | undefined;

/** Bound at first use, so that a daemon without it can still say what is missing. */
export function libbpf(): Library<typeof LIBBPF> {
  try {
    return (boundLibbpf ??= bind('libbpf.so.1', LIBBPF));
  } catch {
    throw new Refusal(
      'no-libbpf',
      'libbpf 1.1 or later is not installed',
      'install it; on Debian: apt-get install libbpf1',
    );
  }
}

/** Passes on what libbpf returned, unless that is a negative error number. */
export function checked(result: number, action: string): number {
  if (result < 0) throw new Error(`cannot ${action}: ${getSystemErrorName(result)}`);
  return result;
}

const PROT_READ = 1;
const PROT_WRITE = 2;
const MAP_SHARED = 1;
const MAP_FIXED_ANONYMOUS = 0x32;

/** Part of a BPF map, seen as memory. */
export class Mapping {
  readonly bytes: Buffer;
  private readonly address: number;

  constructor(fd: number, offset: number, length: number, access: 'read' | 'write') {
    const protection = access === 'write' ? PROT_READ | PROT_WRITE : PROT_READ;
    this.address = libc.mmap(0, length, protection, MAP_SHARED, fd, offset);
    if (!Number.isSafeInteger(this.address)) throw new Error('cannot map a BPF map into memory');
    const pointer = Buffer.alloc(8);
    pointer.writeBigUInt64LE(BigInt(this.address));
    this.bytes = ref.readPointer(pointer, 0, length);
  }

  /** Frees the map. Blank pages take its place, so a stray use of `bytes` cannot crash. */
  release(): void {
    libc.mmap(this.address, this.bytes.length, PROT_READ | PROT_WRITE, MAP_FIXED_ANONYMOUS, -1, 0);
  }
}
