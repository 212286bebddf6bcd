import { eventually, type Session } from '../harness';
import { status } from '../precedence/support';

export async function helpers(session: Session): Promise<{ daemon: number; gate: number }> {
  const { daemon, gate } = await status(session);
  return { daemon: daemon.pid, gate: gate?.pid };
}

/** The gate's parent, which replaces a gate that dies or stops. */
export async function guardOf(session: Session, gate: number): Promise<number> {
  return Number(await session.ok(`ps -o ppid= ${gate}`));
}

/** Returns when the processes have ended. */
export async function kill(session: Session, ...pids: number[]): Promise<void> {
  const list = pids.join(' ');
  // Stopped first, so that neither sees the other end.
  await session.ok(`${pids.length > 1 ? `kill -STOP ${list};` : ''} kill -KILL ${list}`);
  await eventually(() => session.ok(pids.map((pid) => `[ ! -e /proc/${pid} ]`).join(' && ')));
}

/** The daemon, the guard and the gate, in an order in which stopping one alarms none of the rest. */
export async function keepers(session: Session): Promise<number[]> {
  const { daemon, gate } = await helpers(session);
  return [daemon, await guardOf(session, gate), gate];
}

export async function stop(session: Session, ...pids: number[]): Promise<void> {
  for (const pid of pids) {
    // Only built-ins: a program that the session started now could be held.
    await session.ok(
      `kill -STOP ${pid}; until [[ $(</proc/${pid}/stat) == *') T '* ]]; do :; done`,
    );
  }
}

export async function killEverything(session: Session): Promise<void> {
  const pids = await keepers(session);
  await stop(session, ...pids);
  await kill(session, ...pids);
}

export async function expectNothingStopped(session: Session): Promise<void> {
  await eventually(
    async () => expect(await session.ok('ps -eo stat,pid,comm')).not.toMatch(/^[Tt]/m),
    2000,
  );
}

/** The BPF objects that the processes hold, as `bpftool` names them: `map id 7`. */
export async function bpfObjects(session: Session, ...pids: number[]): Promise<string[]> {
  const files = pids.map((pid) => `/proc/${pid}/fdinfo/*`).join(' ');
  const { stdout } = await session.run(`grep -hE '^(map|prog|link)_id:' ${files}`);
  return [
    ...new Set(
      stdout
        .trim()
        .replace(/_id:\s+/g, ' id ')
        .split('\n'),
    ),
  ];
}

export const eventLog = (session: Session) => session.ok('hourglass showlog events');
