/**
 * What a host must offer before anything is loaded. A daemon that runs is root, with its own /proc.
 */

import { existsSync, statSync } from 'node:fs';
import { machine, release } from 'node:os';
import { Refusal } from '../../shared/refusal';

export const KERNEL_TYPES = '/sys/kernel/btf/vmlinux';
const SANDBOX_ONLY = '/etc/hourglass/sandbox-only';
const HOST_NAMESPACE_INODE = 0xeffffffc;
const OLDEST_KERNEL = '6.1';

export function namespaceInode(): number {
  return statSync('/proc/self/ns/pid').ino;
}

/** Compares the running kernel with a version such as `6.1`. */
export function isOlderThan(version: string): boolean {
  const rank = (text: string): number => {
    const [major = 0, minor = 0] = text.split('.').map((part) => parseInt(part, 10));
    return major * 1000 + minor;
  };
  return rank(release()) < rank(version);
}

export function checkRequirements(): void {
  if (machine() !== 'x86_64') {
    throw new Refusal(
      'unsupported-cpu',
      `this machine's CPU is ${machine()}`,
      'use an x86-64 machine: HourGlass supports no other',
    );
  }
  if (isOlderThan(OLDEST_KERNEL)) {
    throw new Refusal(
      'old-kernel',
      `Linux ${release()} is too old`,
      `boot Linux ${OLDEST_KERNEL} or later`,
    );
  }
  if (!existsSync(KERNEL_TYPES)) {
    throw new Refusal(
      'no-btf',
      `this kernel has no BTF: ${KERNEL_TYPES} is missing`,
      'boot a kernel built with CONFIG_DEBUG_INFO_BTF=y',
    );
  }
  if (namespaceInode() === HOST_NAMESPACE_INODE && existsSync(SANDBOX_ONLY)) {
    throw new Refusal(
      'sandbox-only',
      `${SANDBOX_ONLY} forbids governing the whole machine`,
      'run `hourglass sandbox`, or remove that file',
    );
  }
}
