import type { Background, Sandbox, Session } from '../harness';

export const SECOND = 1_000_000_000n;
export const DAY = 86_400n * SECOND;
export const nsOf = (date: string) => BigInt(Date.parse(`${date}Z`)) * 1_000_000n;

/** Reads `make NAME`, `set NAME NS` or `read NAME`, and answers with the time of modification. */
const STAMPER = `
import os, sys
for line in sys.stdin:
    action, name, *value = line.split()
    if action != 'read': open(name, 'w').close()
    if value: os.utime(name, ns=(int(value[0]),) * 2)
    print(os.stat(name).st_mtime_ns, flush=True)
`;

/** A program that stays on one clock, and handles files to the nanosecond. */
export class Stamper {
  private constructor(private readonly program: Background) {}

  static async start(sandbox: Sandbox, session: Session, clock: string): Promise<Stamper> {
    const script = sandbox.write('stamper.py', STAMPER);
    const stamper = new Stamper(await session.start(`hourglass run ${clock} -- python3 ${script}`));
    await stamper.read('/');
    return stamper;
  }

  make = async (name: string) => BigInt(await this.program.ask(`make ${name}`));
  read = async (name: string) => BigInt(await this.program.ask(`read ${name}`));
  set = async (name: string, ns: bigint) => BigInt(await this.program.ask(`set ${name} ${ns}`));
  stop = () => this.program.stop();
}

/** The time of modification as `stat` sees it, on a clock or else on the session's own. */
export async function modified(session: Session, name: string, clock?: string): Promise<bigint> {
  const prefix = clock === undefined ? '' : `hourglass run ${clock} -- `;
  return BigInt((await session.ok(`${prefix}stat -c %.9Y ${name}`)).replace('.', ''));
}

/** Runs the body of an async function that has the API as `hourglass`. */
export async function withApi(sandbox: Sandbox, session: Session, body: string) {
  const input = `
    const fs = require('node:fs');
    require('${sandbox.checkout}').connect().then(async (hourglass) => {
      console.log(JSON.stringify((await (async () => { ${body} })()) ?? null));
      process.exit();
    });`;
  return JSON.parse(await session.ok('node', { input, timeoutMs: 120_000 }));
}
