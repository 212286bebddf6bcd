/** System calls that Node does not offer, or not in the form that the daemon needs. */

import { closeSync } from 'node:fs';
import type { Socket } from 'node:net';
import { CALL_NUMBERS } from '../../shared/native-facts';
import { libc } from './native';

const SOL_SOCKET = 1;
const SO_PEERCRED = 17;
const LOCK_EXCLUSIVE_NOW = 2 | 4;
const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const CLOSE_ON_EXEC = 0x80000;
const DUPLICATE_CLOSE_ON_EXEC = 1030;

export interface PeerCredentials {
  /** 0 when the peer is outside our PID namespace. */
  readonly pid: number;
  readonly uid: number;
  readonly gid: number;
}

/** Who connected, or began to listen, as the kernel saw it. */
export function peerCredentials(socket: Socket): PeerCredentials {
  // Node has no public way to a socket's descriptor.
  const { fd } = (socket as unknown as { _handle: { fd: number } })._handle;
  const answer = Buffer.alloc(12);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(answer.length);
  if (libc.getsockopt(fd, SOL_SOCKET, SO_PEERCRED, answer, length) !== 0) {
    throw new Error('cannot learn who is on the other end of a socket');
  }
  return { pid: answer.readInt32LE(0), uid: answer.readUInt32LE(4), gid: answer.readUInt32LE(8) };
}

/** The lock lasts until the descriptor is closed, however the process ends. */
export function tryLock(fd: number): boolean {
  return libc.flock(fd, LOCK_EXCLUSIVE_NOW) === 0;
}

function twoEnds(make: (ends: Buffer) => number): [number, number] {
  const ends = Buffer.alloc(8);
  if (make(ends) !== 0) throw new Error('cannot open two more descriptors');
  return [ends.readInt32LE(0), ends.readInt32LE(4)];
}

/** The end to read, then the end to write. */
export function makePipe(): [number, number] {
  return twoEnds((ends) => libc.pipe2(ends, CLOSE_ON_EXEC));
}

export function makeSocketPair(): [number, number] {
  return twoEnds((ends) => libc.socketpair(AF_UNIX, SOCK_DGRAM | CLOSE_ON_EXEC, 0, ends));
}

export function makeEventCounter(): number {
  return libc.eventfd(0, CLOSE_ON_EXEC);
}

export function duplicate(fd: number): number {
  return libc.fcntl(fd, DUPLICATE_CLOSE_ON_EXEC, 0);
}

/** Our own copies of another process's descriptors; null unless all could be had. */
export function copyDescriptors(pid: number, fds: readonly number[]): number[] | null {
  const owner = libc.syscall(CALL_NUMBERS.native.pidfd_open, pid, 0, 0);
  if (owner < 0) return null;
  const copies = fds.map((fd) => libc.syscall(CALL_NUMBERS.native.pidfd_getfd, owner, fd, 0));
  closeSync(owner);
  if (copies.every((fd) => fd >= 0)) return copies;
  for (const fd of copies) if (fd >= 0) closeSync(fd);
  return null;
}

/** Does nothing to a process that has ended. */
export function sendSignal(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has just gone by itself.
  }
}
