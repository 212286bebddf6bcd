/** One life of a server: it gets a clock, works on it, and ends. */

import { execFile } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { promisify } from 'node:util';
import { eventually } from '../../test/harness/support';
import { isAbout, realSeconds } from '../common/seconds';
import { scratchDirectory } from '../confined/support';
import { Child } from './child';
import { checkNoFault, hourglass, killProcessesIn, processesIn } from './processes';
import type { Client, Server } from './server';

export const WAYS = ['started', 'attached'] as const;
export type Way = (typeof WAYS)[number];

export interface Failure {
  readonly reason: string;
  readonly log: string;
}

const STEP_LIMIT_MS = 30_000;

/** Names the step in its error, and takes one that does not end for a hang. */
async function step<T>(name: string, work: () => Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const hang = new Promise<never>((_, fail) => {
    timer = setTimeout(() => fail(new Error(`no end in ${STEP_LIMIT_MS} ms`)), STEP_LIMIT_MS);
  });
  try {
    return await Promise.race([work(), hang]);
  } catch (error) {
    throw new Error(`${name}: ${(error as Error).message}`);
  } finally {
    clearTimeout(timer);
  }
}

async function expectTime(reading: Promise<number>, expectedSeconds: number): Promise<void> {
  const seconds = await reading;
  if (isAbout(seconds, expectedSeconds)) return;
  throw new Error(`it read ${seconds}, not about ${expectedSeconds}`);
}

async function attachWhileBusy(client: Client, pid: number, dateSeconds: number): Promise<void> {
  let attaching = true;
  const keepBusy = async (): Promise<void> => {
    while (attaching) await client.work();
  };
  const attach = hourglass('attach', `@${dateSeconds}`, '--pid', String(pid), '--tree');
  await Promise.all([keepBusy(), attach.finally(() => (attaching = false))]);
}

async function expectCleanEnd(server: Server, child: Child, directory: string): Promise<void> {
  const ending = await child.ending;
  if (ending !== 0) throw new Error(`it ended with ${ending}`);
  await eventually(() => {
    const left = processesIn(directory);
    if (left.length > 0) throw new Error(`it left the processes ${left.join(' ')}`);
  });
  const crash = child.log.split('\n').find((line) => server.crash.test(line));
  if (crash) throw new Error(`its log says: ${crash}`);
  // Chromium replaces some children that crash, with no word but a dump.
  const files = readdirSync(directory, { recursive: true, encoding: 'utf8' });
  const dump = files.find((file) => file.endsWith('.dmp'));
  if (dump) throw new Error(`it left the crash dump ${dump}`);
}

export async function runRound(
  server: Server,
  template: string,
  way: Way,
  dateSeconds: number,
): Promise<Failure | undefined> {
  const directory = scratchDirectory();
  await promisify(execFile)('cp', ['--archive', `${template}/.`, directory]);
  const launcher = way === 'started' ? ['hourglass', 'run', `@${dateSeconds}`, '--'] : [];
  const child = new Child(server.command(directory), directory, launcher);
  try {
    const client = await step('start', () => server.connect(child, directory));
    if (way === 'attached') {
      await step('work with no clock', () => expectTime(client.work(), realSeconds()));
      await step('attach', () => attachWhileBusy(client, child.pid, dateSeconds));
    }
    await step('work', () => expectTime(client.work(), dateSeconds));
    await step('new work', () => expectTime(client.workAfresh(), dateSeconds));
    await step('faults', () => checkNoFault(child.pid, directory));
    await step('more work', () => expectTime(client.work(), dateSeconds));
    await step('shut down', () => client.shutDown());
    await step('end', () => expectCleanEnd(server, child, directory));
    return undefined;
  } catch (error) {
    return {
      reason: (error as Error).message.split('\n')[0] ?? '',
      log: `${child.log}\n${error}\n`,
    };
  } finally {
    killProcessesIn(directory);
    rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
  }
}
