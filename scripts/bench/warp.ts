/** How long warped waits take, how well cron keeps up, and how fast an idle clock passes time. */

import { isDeepStrictEqual } from 'node:util';
import type { Session } from '../../test/harness/session';
import { compileJava, longWaits } from '../../test/warp/programs';
import { MONTHS_END, prepareCron, runCron } from '../common/cron';
import type { Benchmark } from './benchmark';
import { duration, median } from './compare';

const DAYS = 30;
const WAIT_SECONDS = 30;

async function timed<Result>(work: () => Promise<Result>): Promise<[Result, ns: number]> {
  const start = process.hrtime.bigint();
  const result = await work();
  return [result, Number(process.hrtime.bigint() - start)];
}

/** The real time from "ready" to the end; undefined for a wait that is early, or takes 3 s. */
async function timeWait(session: Session, command: string): Promise<number | undefined> {
  const stopwatch = 'read; start=$EPOCHREALTIME; read own; echo $own $start $EPOCHREALTIME';
  const output = await session.ok(`timeout -s KILL 3 ${command} 0<>quiet | { ${stopwatch}; }`);
  const [own = 0, start = NaN, end] = output.split(' ').map(Number);
  return end !== undefined && own >= WAIT_SECONDS ? (end - start) * 1e9 : undefined;
}

export const warpedWaits: Benchmark = {
  name: 'warp-waits',
  async *run({ sandbox }) {
    const session = await sandbox.login();
    const shown = (ns?: number): string => (ns === undefined ? 'no' : duration(ns));
    await session.ok(`hourglass enable; mkfifo quiet; ${compileJava(sandbox.checkout)}`);
    for (const [name, , command] of longWaits(WAIT_SECONDS)) {
      const own = await timeWait(session, `hourglass run warp 100 -- ${command}`);
      yield {
        work: `${WAIT_SECONDS} s at warp 100: ${name}`,
        hourglass: shown(own),
        libfaketime: shown(await timeWait(session, `faketime -m -f '+0 x100' ${command}`)),
        target: '< 400 ms',
        met: own !== undefined && own < 4e8,
      };
    }
  },
};

export const cron: Benchmark = {
  name: 'cron',
  async *run({ sandbox, scaled }) {
    const { start, jobs, runs } = MONTHS_END;
    const rounds = scaled(20);
    await sandbox.ok('hourglass enable');
    await prepareCron(sandbox, jobs);
    let right = 0;
    for (let round = 0; round < rounds; round++) {
      const ran = await runCron(sandbox, `${start} warp 600`);
      right += Number(isDeepStrictEqual(ran.sort(), runs));
    }
    yield {
      work: "cron over a month's end, warp 600",
      hourglass: `${right} of ${rounds} on the minute`,
      target: 'all',
      met: right === rounds,
    };

    await prepareCron(sandbox, { daily: '30 3 * * *', last: `0 12 ${DAYS} * *` });
    const [ran, ns] = await timed(() => runCron(sandbox, '2035-01-01 00:00 warp idle', '1h'));
    const onTime = new Set(ran.filter((run) => /^daily .* 03:30$/.test(run))).size;
    yield {
      work: `${DAYS} days of cron, warp idle`,
      hourglass: `${(ns / 1e9).toFixed(0)} s, ${onTime} daily runs`,
      target: `${DAYS} runs`,
      met: onTime === DAYS && ran.length === DAYS + 1,
    };
  },
};

export const idleClock: Benchmark = {
  name: 'warp-idle',
  async *run({ sandbox, scaled }) {
    await sandbox.ok('hourglass enable');
    const command = `hourglass run 2035-01-01 12:00 warp idle -- sh -c 'sleep 86400; date +%F'`;
    const samples = await sandbox.briefly(async (session) => {
      const times: number[] = [];
      for (let round = 0; round < scaled(15); round++) {
        const [date, ns] = await timed(() => session.ok(command));
        if (date !== '2035-01-02') throw new Error(`it woke on ${date}`);
        times.push(ns);
      }
      return times;
    });
    yield {
      work: 'run of `sleep 86400`, warp idle',
      hourglass: duration(median(samples)),
      target: '< 2 s',
      met: Math.max(...samples) < 2e9,
    };
    const { stdout } = await sandbox.run('hourglass run warp idle -- idle-waits requests 100');
    yield {
      work: '100 requests of 50 ms, 100 ms timeout',
      hourglass: stdout.trim() === 'ok' ? 'no timeout' : 'timed out',
      target: 'no timeout',
      met: stdout.trim() === 'ok',
    };
  },
};
