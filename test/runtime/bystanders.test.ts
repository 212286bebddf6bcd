import { Session, requireProgram, useSandbox } from '../harness';
import { bpfObjects, keepers } from '../safety/support';
import { AHEAD } from '../waits/support';
import { expectClockUse, sessionAt } from './support';

interface Program {
  id: number;
  map_ids?: number[];
}

interface Link {
  prog_id: number;
  tp_name?: string;
}

const sandbox = useSandbox();

/** A link need not be among a process's descriptors, so ours are known by the maps they use. */
async function tracepointsInUse(session: Session): Promise<string[]> {
  const held = await bpfObjects(session, ...(await keepers(session)));
  const ours = (await session.json<Program[]>('bpftool -j prog show'))
    .filter(({ map_ids = [] }) => map_ids.some((id) => held.includes(`map id ${id}`)))
    .map(({ id }) => id);
  const links = await session.json<Link[]>('bpftool -j link show');
  return links.flatMap(({ prog_id, tp_name }) => (ours.includes(prog_id) && tp_name) || []);
}

requireProgram('bpftool')('by default no program of ours runs on every system call', async () => {
  const session = await sessionAt(sandbox, AHEAD);
  const job = await session.start('use-clock');
  expectClockUse(await job.nextLine(), AHEAD);
  const tracepoints = await tracepointsInUse(session);
  expect(tracepoints).not.toEqual([]);
  expect(tracepoints.filter((name) => /^sys_(enter|exit)/.test(name))).toEqual([]);
});
