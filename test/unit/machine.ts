/**
 * Processes and a book for the planners to work on. It follows the evaluator at each fork and exec,
 * and carries a plan out as the committer does. Whether the kernel agrees is for test/precedence.
 */

import { ClockBook } from '../../daemon/clocks/book';
import { setterOf } from '../../daemon/clocks/setter';
import { assignmentsFor } from '../../daemon/plans/assignments';
import { planAttachCgroup, planAttachProcess } from '../../daemon/plans/attach';
import { planDetachCgroup, planDetachProcess } from '../../daemon/plans/detach';
import { planCreate, planDelete, planMove } from '../../daemon/plans/named-clocks';
import type { ClockRequest, Plan, Situation } from '../../daemon/plans/plan';
import { planRules } from '../../daemon/plans/rules';
import { planSetdate } from '../../daemon/plans/setdate';
import { requireOwnProcess, type Caller } from '../../daemon/processes/caller';
import type { KernelProcess } from '../../daemon/processes/process';
import { judgeAfter, ProcessTable } from '../../daemon/processes/table';
import { NS_PER_MS, readClock } from '../../shared/clock';
import { UNJUDGED } from '../../shared/precedence';
import { parseConfig } from '../../shared/rules/parse';
import { parseClock } from '../../shared/time/parse';
import { UTC } from '../../shared/time/zone';

export const [ROOT, ALICE, BOB] = [0, 1000, 1001];
export const REAL_YEAR = 2025;
export const now = { realNs: BigInt(Date.UTC(REAL_YEAR, 5, 1)) * NS_PER_MS, zone: UTC };

export const idsOf = (uid: number) => ({ uid, gid: uid, euid: uid, egid: uid });

const INIT: KernelProcess = {
  ...{ pid: 1, parentPid: 0, sessionId: 1, judgedSessionId: 1, startNs: 0n, program: 'init' },
  ...{ ...idsOf(ROOT), privileged: false, elevationId: 0, exempt: false, compat: false },
  ...{ judgement: UNJUDGED, generation: 1, counts: null, fault: null },
  ...{ awaitsProgram: false, track: 0, timeline: 0 },
};

export class Machine {
  book = ClockBook.EMPTY;
  readonly table = new ProcessTable();
  readonly cgroups = new Map<string, number[]>();
  private serial = 1;

  constructor() {
    this.put(INIT);
  }

  get situation(): Situation {
    const pidsInCgroup = (path: string) =>
      [...this.cgroups].flatMap(([name, pids]) => (`${name}/`.startsWith(`${path}/`) ? pids : []));
    const user = (uid: number) => ({ uid, name: uid === ALICE ? 'alice' : null });
    return { book: this.book, table: this.table, pidsInCgroup, user };
  }

  process(pid: number): KernelProcess {
    return this.table.get(pid);
  }

  /** The year that each reads. */
  years(...pids: number[]): number[] {
    return pids.map((pid) => {
      const { line } = this.book.timingAt(this.process(pid).judgement.clockId);
      return new Date(Number(readClock(line, now.realNs) / NS_PER_MS)).getUTCFullYear();
    });
  }

  fork(parentPid: number, changes: Partial<KernelProcess> = {}): number {
    const pid = ++this.serial;
    this.judge(this.process(parentPid), { pid, parentPid, startNs: BigInt(pid) });
    if (Object.keys(changes).length > 0) this.exec(pid, changes);
    return pid;
  }

  exec(pid: number, changes: Partial<KernelProcess>): void {
    const elevation = changes.privileged ? { elevationId: ++this.serial } : {};
    this.judge(this.process(pid), { privileged: false, ...elevation, ...changes });
  }

  /** A shell that leads a new session. */
  login(uid: number, parentPid = 1): number {
    const pid = this.fork(parentPid);
    this.exec(pid, { program: 'bash', sessionId: pid, ...idsOf(uid) });
    return pid;
  }

  /** Its children go to init. */
  exit(pid: number): void {
    const others = this.table.all().filter((process) => process.pid !== pid);
    this.replaceAll(others.map((one) => (one.parentPid === pid ? { ...one, parentPid: 1 } : one)));
  }

  replaceAll(processes: readonly KernelProcess[]): void {
    this.table.merge(processes, () => undefined);
  }

  /** Gives the plan, with the number of rounds of assignments that it took. */
  apply<Planned extends Plan>(plan: Planned): Planned & { rounds: number } {
    this.book = plan.book;
    const movedLeaders = plan.followLeaders ? new Set<number>() : undefined;
    for (let rounds = 0; rounds < 16; rounds++) {
      const { revision, book } = plan;
      const all = revision
        ? assignmentsFor(this.table.all(), revision, book.tables(), movedLeaders)
        : [];
      if (all.length === 0) return { ...plan, rounds };
      for (const { pid, judgement, elevationId, awaitsProgram } of all) {
        const old = this.process(pid);
        const kept = {
          judgedSessionId: old.sessionId,
          elevationId: elevationId || old.elevationId,
        };
        this.put({ ...old, ...kept, judgement, awaitsProgram });
      }
    }
    throw new Error('the plan never came to rest');
  }

  caller(pid: number): Caller {
    return { pid, uid: this.process(pid).euid, gid: this.process(pid).egid };
  }

  request(pid: number, clock: string): ClockRequest {
    return { spec: parseClock(clock), readNow: () => now, caller: this.caller(pid) };
  }

  setdate(pid: number, clock: string, callerEnds = false) {
    return this.apply(planSetdate(this.situation, { ...this.request(pid, clock), callerEnds }));
  }

  run(pid: number, clock: string, awaitsProgram = false) {
    const target = {
      source: 'run',
      process: this.process(pid),
      tree: false,
      awaitsProgram,
    } as const;
    return this.apply(planAttachProcess(this.situation, this.request(pid, clock), target));
  }

  attach(by: number, clock: string, pid: number, tree = false) {
    const process = requireOwnProcess(this.table, pid, this.caller(by));
    const target = { source: 'attach', process, tree } as const;
    return this.apply(planAttachProcess(this.situation, this.request(by, clock), target));
  }

  detach(by: number, pid: number, tree = false) {
    const process = requireOwnProcess(this.table, pid, this.caller(by));
    return this.apply(planDetachProcess(this.situation, this.caller(by), process, tree));
  }

  attachCgroup(clock: string, path: string) {
    return this.apply(planAttachCgroup(this.situation, this.request(1, clock), this.cgroup(path)));
  }

  detachCgroup(path: string) {
    return this.apply(planDetachCgroup(this.situation, this.cgroup(path)));
  }

  createNamed(by: number, name: string, clock: string) {
    const setter = setterOf(this.caller(by), this.process(by));
    return this.apply(planCreate(this.situation, this.moveRequest(by, name, clock), setter));
  }

  moveNamed(by: number, name: string, clock: string) {
    return this.apply(planMove(this.situation, this.moveRequest(by, name, clock)));
  }

  deleteNamed(by: number, name: string) {
    return this.apply(planDelete(this.situation, name, this.caller(by)));
  }

  async loadRules(text: string) {
    const context = { file: 'hgconfig', now, lookUp: async () => new Map() };
    const { rules, errors } = await parseConfig(Buffer.from(text), context);
    expect(errors).toEqual([]);
    return this.apply(
      planRules(this.book, { file: 'hgconfig', rules, now, warnings: [] }, now.realNs),
    );
  }

  private moveRequest(by: number, name: string, clock: string) {
    return { name, move: { to: parseClock(clock) }, readNow: () => now, caller: this.caller(by) };
  }

  private cgroup(path: string) {
    return { path, inode: BigInt([...this.cgroups.keys()].indexOf(path) + 1) };
  }

  private judge(earlier: KernelProcess, changes: Partial<KernelProcess>): void {
    const subject = { ...earlier, ...changes };
    const judgement = judgeAfter(earlier, subject, this.table, this.book.tables());
    this.put({ ...subject, judgement, judgedSessionId: subject.sessionId });
  }

  private put(process: KernelProcess): void {
    this.replaceAll([...this.table.all().filter(({ pid }) => pid !== process.pid), process]);
  }
}

export function codeOf(action: () => unknown): string | undefined {
  try {
    action();
  } catch (error) {
    return error.code ?? String(error);
  }
}
