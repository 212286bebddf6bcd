import * as fs from 'node:fs';
import { callerZone } from '../../shared/time/caller-zone';

export function callerTimeZone(): string {
  return callerZone(process.env, fs);
}
