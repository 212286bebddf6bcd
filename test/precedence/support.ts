import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { quote, type Sandbox, type Session } from '../harness';

const FIRST_MARK = 4_000_000_000;

/** A frozen time that tells which clock a process has read. */
export const mark = (number: number): number => FIRST_MARK + number;
export const frozen = (number: number): string => `act @${mark(number)}`;

export type Reading = number | 'real';

/** The mark of each line of seconds, or 'real'. */
export function marksIn(output: string): Reading[] {
  return output
    .trim()
    .split('\n')
    .map((line) => {
      if (Math.abs(Number(line) - Date.now() / 1000) < 3600) return 'real';
      if (Number(line) >= FIRST_MARK) return Number(line) - FIRST_MARK;
      throw new Error(`"${line}" is neither a mark nor the real time`);
    });
}

/** Gives the fixture `family` these names in the sandbox's directory. */
export function namePrograms(sandbox: Sandbox, ...names: string[]): void {
  for (const name of names) {
    symlinkSync(`${sandbox.checkout}/build/fixtures/family-static`, join(sandbox.directory, name));
  }
}

export const familyCommand = (life: string, program = 'family-static'): string =>
  `${program} ${life.split(' ').map(quote).join(' ')}`;

/** What each `say` of a life read; see test/fixtures/family.c. */
export async function live(session: Session, life: string, program?: string): Promise<Reading[]> {
  // The substitution waits for orphans too.
  return marksIn(await session.ok(`said=$(${familyCommand(life, program)}) && echo "$said"`));
}

export async function reads(session: Session, command = 'date +%s'): Promise<Reading> {
  return marksIn(await session.ok(command))[0];
}

/** What the session's own shell reads. */
export const shellReads = (session: Session) => reads(session, 'echo $EPOCHSECONDS');

/** Starts a process that tells its clock whenever it is asked. */
export async function follower(session: Session, prefix = '') {
  const job = await session.start(`${prefix} read-clocks follow`);
  const seconds = async (): Promise<number> => JSON.parse(await job.ask()).time;
  await seconds();
  return { pid: job.pid, job, seconds, reads: async () => marksIn(`${await seconds()}`)[0] };
}

export const ALL_CRITERIA = 'always ialways ancestor sid rule irule';

/** Loads rules and criteria, with one start of the command. */
export async function load(session: Session, rules: string[], criteria = ALL_CRITERIA) {
  await session.ok('cat >rules', { input: rules.join('\n') });
  await session.ok('hourglass', { input: `config load rules\ncriteria ${criteria}\n` });
}

export const status = (asker: Sandbox | Session) =>
  asker.ok('hourglass status --json').then((text) => JSON.parse(text));

export async function refusal(asker: Sandbox | Session, command: string) {
  const result = await asker.run(`hourglass --json ${command}`);
  expect(result.status).not.toBe(0);
  return JSON.parse(result.stdout).error;
}

export async function warningCodes(session: Session, command: string): Promise<string[]> {
  const { warnings } = await session.json(`hourglass --json ${command}`);
  return warnings.map(({ code }) => code);
}
