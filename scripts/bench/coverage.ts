/** What each tool covers, found by trying: every case runs under both. */

import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Session } from '../../test/harness/session';
import type { Benchmark } from './benchmark';
import { Conditions, SET_CLOCK, faketimeEnvironment, reads } from './conditions';
import { PROBE, parseWaits } from './waits';

type Tool = 'hourglass' | 'libfaketime';
/** Runs in a root session that the tool has put ten years ahead. */
type Case = (session: Session, tool: Tool) => Promise<boolean>;

const JAVA_PARK = `class Park { public static void main(String[] args) {
  long end = System.currentTimeMillis() + 300;
  while (System.currentTimeMillis() < end) java.util.concurrent.locks.LockSupport.parkUntil(end);
  System.out.println(end / 1000); } }`;

/** The first long number that the command prints is the shifted time. */
function shows(command: string): Case {
  return async (session) => reads((await session.run(command)).stdout.match(/\d{9,}/)?.[0], true);
}

function waitEnds(build: string, call: string): Case {
  return async (session, tool) => {
    const command = `timeout -s KILL 5 ${PROBE}-${build} wait --ms 300 ${call}`;
    const [wait] = parseWaits((await session.run(command)).stdout);
    const shifted = await shows(`${PROBE}-${build} read clock_gettime`)(session, tool);
    return shifted && wait?.result === 'timeout' && wait.elapsedMs > 299;
  };
}

const reachesRunningProcess: Case = async (session, tool) => {
  if (tool === 'hourglass') await session.ok('hourglass setdate original');
  const reader = await session.start('env -u LD_PRELOAD read-clocks follow');
  await reader.ask();
  if (tool === 'hourglass') await session.ok(SET_CLOCK);
  const { time } = JSON.parse(await reader.ask());
  await reader.stop();
  return reads(time, true);
};

function datesNewFile(program: string): Case {
  return shows(`${program} "$(mktemp -u -p .)" 0 | sed -En 's/^modify (.*).{9}$/\\1/p'`);
}

const keepsOldDates: Case = async (session) =>
  Number(await session.ok('date -r /bin/sh +%s')) ===
  Math.floor(statSync('/bin/sh').mtimeMs / 1000);

const agesFiles: Case = async (session, tool) => {
  await session.ok(': >ageing');
  await session.ok(
    tool === 'hourglass' ? 'hourglass setdate delta 32 days' : 'FAKETIME=+$((${FAKETIME%d} + 32))d',
  );
  return (await session.ok('find ageing -mtime +30 -mtime -33')) === 'ageing';
};

const returnsSetTime: Case = async (session) => {
  const given = `${await session.ok('date +%s')}.123456789`;
  return (await session.ok(`touch -d @${given} dated && date -r dated +%s.%N`)) === given;
};

const copiesRealTime: Case = async (session) => {
  const copy = await session.ok(': >fresh; cp -p fresh copy && realpath copy');
  return reads(statSync(copy).mtimeMs / 1000, false);
};

const speedsUpSleep: Case = async (session, tool) => {
  await session.ok(tool === 'hourglass' ? `${SET_CLOCK} warp 100` : 'export FAKETIME="+0 x100"');
  const start = performance.now();
  await session.ok('sleep 2');
  return performance.now() - start < 1000;
};

const pacesMonotonicClock: Case = async (session, tool) => {
  await session.ok(tool === 'hourglass' ? `${SET_CLOCK} warp 100` : 'export FAKETIME="+0 x100"');
  const reader = await session.start('read-clocks follow');
  const read = async (): Promise<number> => JSON.parse(await reader.ask()).monotonic as number;
  const first = await read();
  await sleep(300);
  const passed = (await read()) - first;
  await reader.stop();
  return passed > 25;
};

const startsWithoutRoot: Case = (session, tool) => {
  const start = tool === 'hourglass' ? 'hourglass run delta 3650 days --' : 'faketime -f +3650d';
  const bare = 'env -u LD_PRELOAD -u FAKETIME HOURGLASS_HOME=$PWD/no-daemon';
  const leaveClock = tool === 'hourglass' ? 'hourglass setdate original >/dev/null;' : '';
  return shows(`${leaveClock} ${bare} setpriv --reuid tester ${start} date +%s`)(session, tool);
};

const cases: Record<string, Case> = {
  'dynamic glibc program': shows('read-clocks'),
  'static glibc program': shows('read-clocks-static'),
  'static musl program': shows('read-clocks-musl'),
  'Go program': shows('read-clocks-go'),
  Python: shows(`python3 -c 'import time; print(int(time.time()))'`),
  Node: shows(`timeout -s KILL 10 node -p 'Math.floor(Date.now() / 1000)'`),
  'after env -i': shows('env -i /bin/date +%s'),
  'after su --login': shows(`su --login tester -c 'date +%s'`),
  "setuid program, on root's clock": shows(
    'install -m 4755 -o tester /bin/date setuid-date && ./setuid-date +%s',
  ),
  'raw clock_gettime system call': shows(`${PROBE}-dynamic read raw_clock_gettime`),
  'raw gettimeofday system call': shows(`${PROBE}-dynamic read raw_gettimeofday`),
  'process started without the tool': reachesRunningProcess,
  'pthread_cond_timedwait ends': waitEnds('dynamic', 'pthread_cond_timedwait'),
  'the same in a static program': waitEnds('static', 'pthread_cond_timedwait'),
  'pthread_mutex_timedlock ends': waitEnds('dynamic', 'pthread_mutex_timedlock'),
  'futex deadline ends': waitEnds('dynamic', 'futex_wait_bitset'),
  'timerfd deadline ends': waitEnds('dynamic', 'timerfd_settime'),
  'mq_timedreceive ends': waitEnds('dynamic', 'mq_timedreceive'),
  'Python Event.wait ends': shows(
    `timeout -s KILL 5 python3 -c 'import threading, time; threading.Event().wait(0.3); print(int(time.time()))'`,
  ),
  'JVM parkUntil ends': shows('timeout -s KILL 20 java Park.java'),
  "a new file bears the clock's time": shows(': >file; date -r file +%s'),
  'the same to a static program': datesNewFile('new-file-static'),
  'the same to a Go program': datesNewFile('new-file-go'),
  'older files keep their dates': keepsOldDates,
  'files age when the clock is advanced': agesFiles,
  'a time that is set comes back': returnsSetTime,
  'a cp -p copy is real on disk': copiesRealTime,
  'a fast clock shortens relative sleeps': speedsUpSleep,
  'the monotonic clock keeps its pace': pacesMonotonicClock,
  'works without root or a daemon': startsWithoutRoot,
};

export const coverage: Benchmark = {
  name: 'coverage',
  onRequest: true,
  async *run({ sandbox }) {
    const under = new Conditions(sandbox);
    const answer = (holds: boolean): string => (holds ? 'yes' : 'no');
    sandbox.write('Park.java', JAVA_PARK);
    await sandbox.ok('type python3 perl java faketime');
    for (const [work, holds] of Object.entries(cases)) {
      const own = await under.privateClock((session) => holds(session, 'hourglass'));
      const theirs = await under.libfaketime(
        (session) => holds(session, 'libfaketime'),
        faketimeEnvironment('MT'),
      );
      yield { work, hourglass: answer(own), libfaketime: answer(theirs) };
    }
  },
};
