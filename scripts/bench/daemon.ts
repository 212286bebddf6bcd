/** The daemon at its busiest and at rest. */

import { setTimeout as sleep } from 'node:timers/promises';
import type { ResultOf } from '../../shared/protocol/operations';
import { eventually } from '../../test/harness/support';
import type { Benchmark } from './benchmark';
import { thousands } from './compare';
import { Conditions, measure } from './conditions';

const CALLS_PER_SECOND = 100_000;

export const logging: Benchmark = {
  name: 'logging',
  async *run({ sandbox, scaled }) {
    const calls = scaled(5) * CALLS_PER_SECOND;
    const ns = await new Conditions(sandbox).privateClock(async (session) => {
      await sandbox.ok('hourglass logging altered && hourglass logdaemon start 1');
      return measure(session, `paced ${calls} ${CALLS_PER_SECOND}`, true);
    });
    const count = `grep -c ' measure .*gettimeofday' "$HOURGLASS_HOME/hourglass_call.log"`;
    let logged = 0;
    await eventually(async () => {
      await sleep(1000);
      logged = Number((await sandbox.run(count)).stdout);
      if (logged < calls) throw new Error('the log is not complete');
    }).catch(() => undefined);
    const rate = 1e9 / ns;
    yield {
      work: `logging ${thousands(calls)} calls`,
      hourglass: `${thousands(rate)}/s, ${thousands(calls - logged)} lost`,
      target: '100,000/s, 0 lost',
      met: logged === calls && rate > 0.99 * CALLS_PER_SECOND,
    };
  },
};

export const idle: Benchmark = {
  name: 'idle',
  async *run({ sandbox, scaled }) {
    const seconds = scaled(10);
    yield new Conditions(sandbox).privateClock(async (session) => {
      const { daemon, gate } = await session.json<ResultOf<'status'>>('hourglass status --json');
      // Shell built-ins only: a fork would wake the daemon.
      const sum = async (field: string, files: string): Promise<number> => {
        const text = await session.ok(
          `for file in /proc/${files}; do mapfile lines <$file; printf %s "\${lines[@]}"; done`,
        );
        const values = [...text.matchAll(new RegExp(`^${field}:\\s+(\\d+)`, 'gm'))];
        return values.reduce((total, [, value]) => total + Number(value), 0);
      };
      const wakeUps = (): Promise<number> =>
        sum('voluntary_ctxt_switches', `{${daemon.pid},${gate?.pid}}/task/*/status`);
      const megabytesOf = async (pid?: number): Promise<number> =>
        Math.ceil((await sum('VmRSS', `${pid}/status`)) / 1024);
      // V8 collects garbage some seconds after a burst of work.
      await sleep(1500 * seconds);
      const before = await wakeUps();
      await sleep(1000 * seconds);
      const woken = (await wakeUps()) - before;
      const megabytes = await megabytesOf(daemon.pid);
      return {
        work: `idle daemon and gate, ${seconds} s`,
        hourglass: `${woken} wake-ups; ${megabytes} and ${await megabytesOf(gate?.pid)} MB`,
        target: '0; daemon < 100 MB',
        met: woken === 0 && megabytes < 100,
      };
    });
  },
};
