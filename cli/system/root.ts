import { Refusal } from '../../shared/refusal';

export function isRoot(): boolean {
  return process.geteuid?.() === 0;
}

export function requireRoot(cause: string, command: string): void {
  if (isRoot()) return;
  throw new Refusal('not-root', cause, `Run it as root: sudo hourglass ${command}`);
}
